import { z } from 'zod';
import { type DateOrder, readDate } from './dates';

/** Leaves a sequence ample room above any imported id. */
const LARGEST_NUMBER = 999_999_999_999_999;

/** Spreadsheets add thousands separators and empty decimals, in either convention. */
export function readWhole(written: string): number | undefined {
  if (/^\d{1,15}$/.test(written)) return Number(written);
  if (written.length > 100) return undefined;
  const text = written
    .normalize('NFKC')
    .trim()
    .replace(/^[+']/, '')
    .replace(/[.,]00?$/, '');
  // Only where every digit is written out, since a spreadsheet may have rounded the rest away.
  const [, decimals = '', exponent] = /^\d(?:[.,](\d+))?e\+?(\d\d?)$/i.exec(text) ?? [];
  if (exponent && Number(exponent) <= decimals.length) {
    return readWhole(String(Number(text.replace(',', '.'))).replace('.', 'x'));
  }
  const digits = /^[1-9]\d{0,2}([,.'’\s]\d{3})+$/.test(text) ? text.replace(/\D/g, '') : text;
  return /^\d+$/.test(digits) && Number(digits) <= LARGEST_NUMBER ? Number(digits) : undefined;
}

export function wholeCell(least: number) {
  return z.string('is required').transform((text, context) => {
    const value = readWhole(text);
    if (value !== undefined && value >= least) return value;
    context.addIssue(`must be a whole number from ${least} to ${LARGEST_NUMBER}`);
    return z.NEVER;
  });
}

export function dateCell(order: DateOrder | undefined, zone?: string) {
  return z.string('is required').transform((text, context) => {
    const reading = readDate(text, order, zone);
    if ('time' in reading) return reading.time;
    context.addIssue(reading.problem);
    return z.NEVER;
  });
}

/** What stands in for a formula that was saved without its value. */
export const NO_VALUE = '#NO VALUE!';

export const isCellError = (cell: string): boolean =>
  /^#(N\/A|NAME\?|(REF|VALUE|NO VALUE|NUM|NULL|DIV\/0)!)$/.test(cell);

const TRUE = /^(true|t|yes|y|1|1[.,]0+|on|x|active|enabled|wahr|ja|vrai|oui|verdadero|s[ií])$/i;
const FALSE =
  /^(false|f|no|n|0|0[.,]0+|off|inactive|disabled|deleted|falsch|nein|faux|non|falso)$/i;

export function readBoolean(written: string): boolean | undefined {
  const text = written.trim();
  return TRUE.test(text) || (FALSE.test(text) ? false : undefined);
}

export const booleanCell = z.string().transform((text, context) => {
  const value = readBoolean(text);
  if (value === undefined) context.addIssue('must be true or false, yes or no, 1 or 0');
  return value ?? z.NEVER;
});

/** A JSON list, or names with `|` between them, or else with commas, semicolons or line breaks. */
export function splitList(
  cell: string,
  separator: string | RegExp = cell.includes('|') ? '|' : /[,;\r\n]/,
): unknown[] {
  try {
    const list: unknown = cell.startsWith('[') && JSON.parse(cell);
    if (Array.isArray(list)) return list;
  } catch {
    // Plain names, then.
  }
  return cell.split(separator).filter((item) => item.trim());
}

/** What `splitList` reads back unchanged, if its separator is a comma. */
export function joinList(items: string[]): string {
  return items.some((item) => /[,|[]/.test(item)) ? JSON.stringify(items) : items.join(', ');
}
