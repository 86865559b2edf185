import {
  booleanCell,
  dateCell,
  isCellError,
  mendDoubleEncoding,
  splitList,
  wholeCell,
} from '@waypost/tables';
import { z } from 'zod';
import { settingsProblem } from '../../../../platform/addresses/destination';
import { string, text } from '../../../../platform/input/fields';
import { isJsonObject } from '../../../../platform/input/parse-json';
import { PASSWORD_HASH } from '../../../urls/password';
import { aliases, URL_FIELDS } from '../../../urls/url-fields';
import type { NewValues } from '../../../urls/writer/url-drafts';
import { teamName } from '../../../users/teams/teams.schemas';
import { userNames } from '../../../users/users.schemas';
import type { Cells, FileRow } from '../columns';
import { readWith, RowProblem } from '../importer';
import { type Context, readRestrictions } from './restrictions';
import { isAddress, lacksScheme, LONGEST_ALIASES, type ShortName } from './short-names';
import { PLAIN_FIELDS, UTM_FIELDS } from './url-headings';

/** With a bad one of these, there is no telling which link it is or whose. */
const identity = z
  .object({ id: wholeCell(1), user_id: wholeCell(1), ...userNames.shape })
  .partial();

/** What a row's cells say outright. A blank cell says nothing. */
export type Said = Partial<NewValues> & {
  own_aliases?: string[];
  keeps_path?: boolean;
  team?: string;
  clicks?: number;
  bot_clicks?: number;
};

export interface UrlRow {
  line: number;
  cells: Cells;
  identity: z.infer<typeof identity>;
  names: ShortName[];
  said: Said;
  /** Cells that could not be read. Each costs only itself. */
  lost: RowProblem[];
  /** Restrictions that cannot be honoured, for which the link must not be active. */
  doubts: RowProblem[];
  /** What was taken to be meant. */
  guesses: RowProblem[];
  /** A destination may end in a separator by right or by accident, so it is kept as it is. */
  strayEnd?: RowProblem;
}

/** How the cell of each optional field is read. A field of links goes by the type of its column. */
function cellSchemas({ format, order, zone }: Context): Map<string, z.ZodType> {
  const words = string.refine(
    (cell) => format.name === 'waypost' || !isCellError(cell),
    "holds a formula's error, or a formula that was saved without its value",
  );
  const nameOf = (tag: unknown): unknown =>
    isJsonObject(tag) ? tag.name : typeof tag === 'number' ? String(tag) : tag;
  const list = words
    .pipe(text(20_000))
    .transform((cell): unknown => splitList(cell, format.tagSeparator).map(nameOf));
  const [date, whole] = [dateCell(order, zone), wholeCell(0)];
  const byType: Record<string, z.ZodType | undefined> = {
    boolean: booleanCell,
    integer: whole,
    bigint: whole,
  };
  const plain = PLAIN_FIELDS.map((name): [string, z.ZodType] => {
    const { input, column } = URL_FIELDS[name];
    const cell = byType[column.type as string] ?? (column.array ? list : words);
    return [name, column.type === 'timestamp' ? date : cell.pipe(input as z.ZodType)];
  });
  const others = {
    keeps_path: booleanCell,
    own_aliases: text(20_000)
      .transform((cell): unknown => splitList(cell).map((alias) => String(alias).trim()))
      .pipe(aliases),
    team: teamName,
    archived: booleanCell,
    was_active: booleanCell,
    clicks: whole,
    bot_clicks: whole,
    created_at: date,
    updated_at: date,
    password_hash: string.regex(PASSWORD_HASH, 'must be as Waypost exported it'),
  };
  return new Map([...plain, ...Object.entries(others)]);
}

/** @param needsDestination false for an update whose file has no column of them */
export function urlReader(
  context: Context,
  namesOf: (row: FileRow) => ShortName[],
  needsDestination: boolean,
): (row: FileRow) => UrlRow | RowProblem {
  const { format, settings } = context;
  const schemas = cellSchemas(context);
  return (fileRow) => {
    const { line, cells, gathered } = fileRow;
    const { said, doubts } = readRestrictions(gathered, context);
    const row: UrlRow = {
      line,
      cells,
      identity: {},
      names: [],
      said,
      doubts,
      lost: [],
      guesses: [],
    };
    // In an export with few links, a row may carry only domains.
    if (cells.other_domains && !cells.original_url) return row;

    const destination = destinationOf(cells, context, row);
    const fault = destination
      ? settingsProblem(destination, settings)
      : needsDestination && 'is required';
    if (fault) return new RowProblem(`original_url ${fault}`, 'original_url');
    if (destination) row.said.original_url = destination;
    if (gathered.some(({ field, value }) => field === 'aliases' && value.length > LONGEST_ALIASES))
      return new RowProblem(`aliases must be at most ${LONGEST_ALIASES} characters`, 'aliases');
    row.names = namesOf(fileRow);
    if (cells.id ?? cells.user_id ?? cells.username ?? cells.email) {
      const read = readWith(identity, cells);
      if (read instanceof RowProblem) return read;
      row.identity = read;
    }

    const title = format.garbled && cells.title && mendDoubleEncoding(cells.title);
    if (title) {
      cells.title = title;
      row.guesses.push(new RowProblem('title was encoded twice, and is mended'));
    }
    for (const field in cells) {
      const { data, error } = schemas.get(field)?.safeParse(cells[field]) ?? {};
      const problem = error?.issues.at(-1)?.message;
      if (problem) row.lost.push(new RowProblem(`${field.replace('own_', '')} ${problem}`, field));
      else if (data !== undefined) (row.said as Record<string, unknown>)[field] = data;
    }
    if (row.said.keeps_path === false) row.said.forward_path = false;
    row.doubts.push(...indirectDoubts(row, context));
    return row;
  };
}

export const hasLost = ({ lost }: UrlRow, field: string): boolean =>
  lost.some((problem) => problem.field === field);

/** Restrictions that depend on other cells than their own. */
function indirectDoubts(row: UrlRow, { format }: Context): RowProblem[] {
  const { max_visits, clicks = 0, bot_clicks = 0 } = row.said;
  const doubts: RowProblem[] = [];
  const doubt = (message: string, field: string) => doubts.push(new RowProblem(message, field));
  if (hasLost(row, 'password_hash')) doubt('its password is lost', 'password_hash');
  if (hasLost(row, 'archived')) doubt('it may be archived', 'archived');
  if (!max_visits) return doubts;
  // Elsewhere, bots use up a limit too.
  const countsBots = !/waypost|flask/.test(format.name);
  if (hasLost(row, 'clicks') || row.names.length > 1)
    doubt('it has a limit, and the visits that are left cannot be told', 'clicks');
  else if (countsBots && clicks < max_visits && clicks + bot_clicks >= max_visits)
    doubt('bots have used up its limit', 'clicks');
  return doubts;
}

/** With its campaign written in. What there is to report of it is added to `row`. */
export function destinationOf(
  cells: Cells,
  { format }: Pick<Context, 'format'>,
  row: Pick<UrlRow, 'guesses' | 'strayEnd'> = { guesses: [] },
): string | undefined {
  let address = cells.original_url?.trim();
  if (address === undefined || address.length > 10_000 || format.name === 'waypost') return address;
  const remark = (text: string) => new RowProblem(`original_url ${text}`, 'original_url');
  if (!isAddress(address) && lacksScheme(address)) {
    address = `https://${address}`;
    row.guesses.push(remark('has no scheme, and was taken as https'));
  }
  if (/[;,|]$/.test(address))
    row.strayEnd = remark(
      `ends in "${address.slice(-1)}", which may be left over from a separator`,
    );
  for (const name of UTM_FIELDS) {
    const value = cells[name];
    if (value !== undefined) address = withParameter(address, name, value);
  }
  return address;
}

/** The rest of the address stays as it is written. */
function withParameter(address: string, name: string, value: string): string {
  const [, path = '', query = '', fragment = ''] = /^([^?#]*)\??([^#]*)(.*)$/s.exec(address) ?? [];
  if (new URLSearchParams(query).get(name) === value) return address;
  const others = query.split('&').filter((pair) => pair && pair.split('=', 1)[0] !== name);
  return `${path}?${[...others, `${name}=${encodeURIComponent(value.toWellFormed())}`].join('&')}${fragment}`;
}
