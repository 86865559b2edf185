import {
  checkRowCount,
  type DateOrder,
  headingOf,
  provenOrder,
  readTable,
  readWhole,
  type Row,
  type Source,
  type Table,
  UnreadableFileError,
} from '@waypost/tables';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Caller } from '../../../platform/access/caller';
import { ClientError, invalid } from '../../../platform/errors/client-error';
import { cellReader, type Column, columnsOf, describeColumns, meaningsIn } from './columns';
import { type Importer, type Job, RowProblem } from './importer';
import type { ImportQuery, Mend } from './imports.schemas';

const BATCH_ROWS = 500;
const BATCH_CHARACTERS = 1_000_000;
/** Between these, the batch before can send the database its next statement. */
const ROWS_A_TURN = 25;
const DATE_FIELD = /_at$|^time/;

export interface FileOptions extends Partial<ImportQuery> {
  mends?: Mend[];
  mostRows?: number;
  /** The whole file is refused once more rows than this cannot be read. */
  mostUnreadable?: number;
  signal?: AbortSignal;
}

export interface ReadRow {
  source: Row;
  /** The one in the file. */
  id: number | undefined;
  /** What the job has made of it, or a `RowProblem`. */
  value: unknown;
}

/** A file, with all that must be known of it before its first row is stored. */
export class ImportFile {
  total = 0;
  largestId = 0;
  largestUserId = 0;
  private readonly unused = new Set<Column>();
  private readonly dateOrders = new Set<DateOrder>();

  private constructor(
    readonly table: Table & { encoding?: string },
    readonly job: Job,
    private readonly options: FileOptions,
  ) {}

  /** It reads to the end, which also refuses a broken file before anything has changed. */
  static async open(
    importer: Importer,
    source: Source<Buffer>,
    caller: Caller,
    options: FileOptions,
  ): Promise<ImportFile> {
    const { fields, essential, dialects, isData = () => false } = importer;
    const { columns: choices = {}, encoding, signal, mostRows = Infinity } = options;
    const unknown = Object.values(choices).find((field) => field && !fields.includes(field));
    if (unknown)
      throw invalid({
        columns: `names the field "${unknown.slice(0, 100)}", which is not one of ${fields.join(', ')}`,
      });

    const meaningOf = meaningsIn(importer.headings);
    const chosen = new Set(Object.keys(choices).map(headingOf));
    const weigh = (heading: string): number => {
      const { field } = meaningOf(heading);
      if (chosen.size > 0 && chosen.has(headingOf(heading))) return 2;
      return field === null ? 0 : essential.includes(field) ? 2 : 1;
    };
    const read = await readTable(source, { weigh, isData, dialects, encoding, mostRows, signal });
    const table = { ...read, rows: () => mended(read, options.mends ?? []) };
    const columns = await columnsOf(table, meaningOf, choices);
    let job: Job;
    try {
      job = await importer.begin({ kind: table.kind, columns }, caller, options);
    } catch (error) {
      if (!(options.preview && error instanceof UnreadableFileError)) throw error;
      // So that the caller can choose them.
      const members = { columns: describeColumns(columns), fields };
      throw new ClientError('unreadable_file', error.message, undefined, members);
    }
    const file = new ImportFile(table, job, options);
    await file.survey();
    return file;
  }

  /** The columns, sheets and tables that hold something and are not used. */
  get ignored(): string[] {
    const columns = this.job.layout.columns.filter((column) => this.unused.has(column));
    return [...new Set(columns.map(({ heading }) => heading)), ...this.table.leftOut];
  }

  async *batches(keepsIds: boolean): AsyncIterable<ReadRow[]> {
    const { mostUnreadable = Infinity, tz } = this.options;
    const [order, rival] = this.dateOrders;
    const toFileRow = cellReader(this.job.layout, this.unused);
    const read = this.job.reader(rival ? undefined : order, tz);
    let batch: ReadRow[] = [];
    let [characters, unreadable] = [0, 0];
    for await (const rows of this.table.rows()) {
      for (const source of rows) {
        const row = toFileRow(source);
        const id = keepsIds ? row.cells.id : (row.cells.id = undefined);
        const value = source.problem ? new RowProblem(source.problem) : read(row);
        if (value instanceof RowProblem && ++unreadable > mostUnreadable)
          throw tooManyProblems(mostUnreadable, value.under(`Line ${source.line}`));
        batch.push({ source, id: id ? readWhole(id) : undefined, value });
        characters += source.values.reduce((sum, cell) => sum + cell.length, 0);
        if (batch.length % ROWS_A_TURN === 0) await nextTurn();
        if (batch.length < BATCH_ROWS && characters < BATCH_CHARACTERS) continue;
        yield batch;
        [batch, characters] = [[], 0];
      }
    }
    if (batch.length > 0) yield batch;
  }

  private async survey(): Promise<void> {
    const toFileRow = cellReader(this.job.layout, this.unused);
    const dates = this.job.layout.columns.filter(({ field }) => DATE_FIELD.test(field ?? ''));
    for await (const rows of this.table.rows()) {
      checkRowCount((this.total += rows.length), this.options.mostRows ?? Infinity);
      for (const source of rows) {
        const row = toFileRow(source);
        const { id, user_id, username } = row.cells;
        if (id) this.largestId = Math.max(this.largestId, readWhole(id) ?? 0);
        // Waypost's own export brings its links' owners along.
        if (username && user_id)
          this.largestUserId = Math.max(this.largestUserId, readWhole(user_id) ?? 0);
        for (const { at } of dates) {
          const order = provenOrder(source.values[at] ?? '');
          if (order) this.dateOrders.add(order);
        }
        this.job.survey?.(row);
      }
    }
  }
}

/** The table's rows, with the cells that the caller has sent in their places. */
async function* mended(table: Table, mends: Mend[]): AsyncIterable<Row[]> {
  const waiting = mends.toSorted((a, b) => a.row - b.row);
  let before = 0;
  for await (const rows of table.rows()) {
    while (waiting[0] && waiting[0].row <= before + rows.length) {
      const { row, column, value } = waiting.shift() as Mend;
      const { values, links } = rows[row - before - 1] as Row;
      if (column > table.headings.length)
        throw invalid({ mends: 'names a column that the file lacks' });
      values[column - 1] = value;
      if (links) links[column - 1] = undefined;
    }
    before += rows.length;
    yield rows;
  }
  if (waiting.length > 0) throw invalid({ mends: 'names a row that the file lacks' });
}

function tooManyProblems(most: number, { message }: RowProblem): UnreadableFileError {
  const cause = `More than ${most.toLocaleString('en')} rows cannot be read, so nothing was imported. `;
  return new UnreadableFileError(most > 0 ? cause + message : message);
}
