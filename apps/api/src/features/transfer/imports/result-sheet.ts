import { BYTE_ORDER_MARK, type Row, toCsv } from '@waypost/tables';
import { textIn } from './columns';
import type { ImportFile } from './import-file';
import type { Outcome } from './importer';
import { messageOf } from './report';

/** What is kept of each row until the import has ended must fit in memory. */
export const MOST_RESULT_ROWS = 200_000;

const HEADINGS = ['short_url', 'result', 'problem'];

/** Where the sheet's own three columns begin, or -1 if the file is no such sheet. */
export const resultsAt = (headings: string[]): number =>
  headings.findLastIndex((_, at) => HEADINGS.every((name, n) => headings[at + n] === name));

/** A file's rows again, each with what became of it. It can be mended and imported. */
export class ResultSheet {
  private readonly results: string[][] = [];

  constructor(private readonly file: ImportFile) {}

  add({ short_url = '', result, problems = [], note, change }: Outcome): void {
    const differs =
      change &&
      result !== 'updated' &&
      `The stored link differs in ${Object.keys(change.fields).join(', ')}`;
    const remarks = [messageOf(problems), differs, note].filter(Boolean);
    this.results.push([short_url, result ?? 'not imported', remarks.join('. ')]);
  }

  async *csv(): AsyncGenerator<string> {
    const { table, job } = this.file;
    const columns = job.layout.columns.filter(({ field }) => field !== 'result_url');
    const cellsOf = (row: Row): string[] => {
      const cells = columns.map((column) => textIn(row, column, job.layout));
      // Cells past the last heading join the last column, so that none is lost.
      const surplus = row.values.slice(table.headings.length).filter((cell) => cell.trim());
      return surplus.length > 0 ? cells.with(-1, [cells.at(-1), ...surplus].join(', ')) : cells;
    };
    yield BYTE_ORDER_MARK + toCsv([[...columns.map(({ heading }) => heading), ...HEADINGS]]);
    let done = 0;
    for await (const rows of table.rows())
      yield toCsv(rows.map((row) => [...cellsOf(row), ...(this.results[done++] ?? [])]));
  }
}
