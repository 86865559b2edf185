import {
  type ByteSource,
  checkRowCount,
  type DateOrder,
  type Grid,
  headingOf,
  openGrid,
  provenOrder,
  readWhole,
  UnreadableFileError,
} from '@waypost/tables';
import type { Caller } from '../../../platform/access/caller';
import { ClientError, invalid } from '../../../platform/errors/client-error';
import type { Importer, Job } from './importer';
import type { ImportQuery } from './imports.schemas';
import { cellReader, type Column, columnsOf, describeColumns, type FileRow } from './layout';
import { meaningsIn } from './vocabulary';

/** Fields whose value is itself JSON. */
const WHOLE = /^(details|domain_settings)$/;

export interface FileOptions extends Partial<ImportQuery> {
  mostRows?: number;
  signal?: AbortSignal;
}

/** A file with all that must be known of it before its first row is stored. */
export interface OpenFile {
  job: Job;
  grid: Grid;
  rows(): AsyncIterable<FileRow[]>;
  total: number;
  encoding: string | undefined;
  ignored: string[];
  order: DateOrder | undefined;
  largestId: number;
  largestUserId: number;
}

/** It reads to the end, which also refuses a broken file before anything has changed. */
export async function openFile(
  importer: Importer,
  source: ByteSource,
  caller: Caller,
  options: FileOptions,
): Promise<OpenFile> {
  const { columns: choices = {}, encoding, signal, mostRows = Infinity } = options;
  const unknown = Object.values(choices).find(
    (field) => field !== null && !importer.fields.includes(field),
  );
  if (typeof unknown === 'string') {
    throw invalid({
      columns: `names the field "${unknown.slice(0, 100)}", which is not one of ${importer.fields.join(', ')}`,
    });
  }
  const meaningOf = meaningsIn(importer.vocabulary);
  const chosen = new Set(Object.keys(choices).map(headingOf));
  const weigh = (heading: string): number => {
    const field = meaningOf(heading)?.field;
    if (chosen.size > 0 && chosen.has(headingOf(heading))) return 2;
    return field === undefined ? 0 : importer.essential.includes(field) ? 2 : 1;
  };
  const isWhole = (key: string): boolean => WHOLE.test(meaningOf(key)?.field ?? '');
  const hints = { weigh, isWhole, isData: importer.isData ?? (() => false), mostRows };
  const grid = await openGrid(source, hints, { encoding, signal, dialects: importer.dialects });
  const columns = await columnsOf(grid, meaningOf, choices);
  let job: Job;
  try {
    job = await importer.begin(columns, grid, caller, options);
  } catch (error) {
    if (!(options.preview && error instanceof UnreadableFileError)) throw error;
    // So that the columns can be chosen. Some were left half decided.
    for (const column of columns)
      if (!importer.fields.includes(column.field ?? '')) column.field = null;
    throw new ClientError('unreadable_file', error.message, undefined, {
      columns: describeColumns(columns),
      fields: importer.fields,
    });
  }

  const unused = new Set<Column>();
  const read = cellReader(job.layout, unused);
  async function* rows(): AsyncIterable<FileRow[]> {
    for await (const batch of grid.rows()) yield batch.map(read);
  }
  const facts = await survey(rows(), job, mostRows);
  const ignored = job.layout.columns
    .filter((column) => unused.has(column))
    .map(({ heading }) => heading);
  return {
    job,
    grid,
    rows,
    encoding: grid.encoding,
    ignored: [...new Set(ignored), ...grid.leftOut],
    ...facts,
  };
}

async function survey(batches: AsyncIterable<FileRow[]>, job: Job, mostRows: number) {
  const orders = new Set<DateOrder | undefined>();
  let [total, largestId, largestUserId] = [0, 0, 0];
  for await (const batch of batches) {
    checkRowCount((total += batch.length), { mostRows });
    for (const row of batch) {
      const { id, user_id, username, created_at, updated_at, timestamp, time } = row.cells;
      if (id) largestId = Math.max(largestId, readWhole(id) ?? 0);
      // Waypost's own export brings its links' owners along.
      if (username && user_id) largestUserId = Math.max(largestUserId, readWhole(user_id) ?? 0);
      for (const date of [created_at, updated_at, timestamp, time])
        if (date) orders.add(provenOrder(date));
      for (const { field, value } of row.gathered)
        if (field.endsWith('_at')) orders.add(provenOrder(value));
      job.look?.(row);
    }
  }
  orders.delete(undefined);
  return { total, order: orders.size === 1 ? [...orders][0] : undefined, largestId, largestUserId };
}
