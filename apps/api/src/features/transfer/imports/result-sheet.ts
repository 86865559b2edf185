import { BYTE_ORDER_MARK, Grid, Row, toCsv, unguardText } from '@waypost/tables';
import { Outcome } from './importer';
import { addressIn } from './layout';

/** What is kept of each row until the import has ended must fit in memory. */
export const MOST_RESULT_ROWS = 200_000;

const HEADINGS = ['short_url', 'result', 'problem'];

/** A file's rows again, each with what became of it. It can be mended and imported. */
export class ResultSheet {
  private grid: Grid | undefined;
  private readonly results: string[][] = [];

  begin(grid: Grid): void {
    this.grid = grid;
  }

  add({ short_url = '', result, problem, differences }: Outcome): void {
    const differs =
      differences &&
      result !== 'updated' &&
      `The stored link differs in ${Object.keys(differences).join(', ')}`;
    this.results.push([
      short_url,
      result ?? 'not imported',
      [problem?.slice(0, 1000), differs].filter(Boolean).join('. '),
    ]);
  }

  async *csv(): AsyncGenerator<string> {
    const all = this.grid?.headings ?? [];
    // The file may be such a sheet itself.
    const headings = all.slice(-3).join() === HEADINGS.join() ? all.slice(0, -3) : all;
    yield BYTE_ORDER_MARK + toCsv([[...headings, ...HEADINGS]]);
    let done = 0;
    for await (const rows of this.grid?.rows() ?? []) {
      const cellsOf = (row: Row) => headings.map((_, at) => unguardText(addressIn(row, at)));
      yield toCsv(rows.map((row) => [...cellsOf(row), ...(this.results[done++] ?? [])]));
    }
  }
}
