import { stringify } from 'csv-stringify/sync';

/** Tells Excel that a file is UTF-8. */
export const BYTE_ORDER_MARK = '\uFEFF';

/**
 * A leading apostrophe keeps a spreadsheet from running a cell as a formula. It also guards
 * space at either end and other apostrophes, so that taking one off always gives the text back.
 */
const NEEDS_GUARD = /^[=+\-@＝＋－＠'\s]|\s$/;

export function unguardText(cell: string): string {
  return cell.startsWith("'") && NEEDS_GUARD.test(cell.slice(1)) ? cell.slice(1) : cell;
}

/** Lines that are safe to open in a spreadsheet. */
export function toCsv(rows: string[][]): string {
  const guarded = rows.map((row) =>
    row.map((text) => (NEEDS_GUARD.test(text) ? `'${text}` : text)),
  );
  // Quoted always, since some spreadsheets also split at semicolons.
  return stringify(guarded, { record_delimiter: 'windows', quoted_match: /./s });
}
