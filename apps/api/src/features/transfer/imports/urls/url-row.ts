import {
  booleanCell,
  dateCell,
  isCellError,
  mendDoubleEncoding,
  splitList,
  unguardText,
  wholeCell,
} from '@waypost/tables';
import { z } from 'zod';
import { settingsProblem } from '../../../../platform/addresses/destination';
import { string, text } from '../../../../platform/input/fields';
import { isJsonObject } from '../../../../platform/input/parse-json';
import { PASSWORD_HASH } from '../../../urls/password';
import { aliases, type FieldValues } from '../../../urls/url-fields';
import { ACTIVE, type Activity, activityAfter } from '../../../urls/writer/archive';
import { teamName } from '../../../users/teams/teams.schemas';
import { userNames } from '../../../users/users.schemas';
import { type Reading, readWith } from '../importer';
import type { Cells, FileRow } from '../layout';
import { destinationOf } from './destination-cell';
import { cellOf, PLAIN_FIELDS } from './plain-fields';
import { type Context, readRestrictions, type Restrictions, subjectOf } from './restrictions';
import { LONGEST_ALIASES, type ShortName, shortNamesOf } from './short-names';

/** With a bad one of these, there is no telling which link it is or whose. */
const identity = z
  .object({ id: wholeCell(1), user_id: wholeCell(1), ...userNames.shape })
  .partial();

/** A bad one of these costs only itself. */
function extras(context: Context) {
  const { format, order, zone } = context;
  const sound = string.refine(
    (cell) => format.name === 'waypost' || !isCellError(cell),
    "holds a formula's error, or a formula that was saved without its value",
  );
  const nameOf = (tag: unknown): unknown =>
    isJsonObject(tag) ? tag.name : typeof tag === 'number' ? String(tag) : tag;
  const list = sound
    .pipe(text(20_000))
    .transform((cell): unknown => splitList(cell, format.tagSeparator).map(nameOf));
  return {
    ...Object.fromEntries(
      PLAIN_FIELDS.map((name) => [
        name,
        cellOf(name, context, (isList) => (isList ? list : sound)),
      ]),
    ),
    keeps_path: booleanCell,
    own_aliases: text(20_000)
      .transform((cell): unknown => splitList(cell).map((alias) => String(alias).trim()))
      .pipe(aliases),
    team: teamName,
    archived: booleanCell,
    was_active: booleanCell,
    clicks: wholeCell(0),
    bot_clicks: wholeCell(0),
    created_at: dateCell(order, zone),
    updated_at: dateCell(order, zone),
    password_hash: string.trim().regex(PASSWORD_HASH, 'must be as Waypost exported it'),
  };
}

type Extras = Partial<
  z.infer<z.ZodObject<ReturnType<typeof extras>>> &
    Omit<FieldValues, keyof Restrictions | 'user_id' | 'team_id'>
>;

export type UrlRow = z.infer<typeof identity> &
  Omit<Extras, keyof Activity> &
  Activity &
  Restrictions & {
    original_url: string;
    names: ShortName[];
    team_id?: number;
    domain_settings?: string;
    other_domains?: string;
    /** What to report if the row is stored. */
    notes: string[];
    /** The restrictions of which a cell says something outright. */
    said: (string | undefined)[];
    /** The fields whose cells could not be read. */
    lost: string[];
    /** Why it must not be active, if a restriction cannot be honoured. */
    doubt?: string;
  };

/** Takes off the apostrophes of a file that was made safe for spreadsheets. */
export function unguarded(row: FileRow, { format }: Pick<Context, 'format'>): FileRow {
  if (!format.guarded) return row;
  const cells = Object.entries(row.cells).map(([field, cell]) => [
    field,
    cell && unguardText(cell),
  ]);
  return { ...row, cells: Object.fromEntries(cells) as Cells };
}

export function urlReader(context: Context): (row: FileRow) => Reading<UrlRow> {
  const optional = new Map<string, z.ZodType>(Object.entries(extras(context)));
  return (written) => {
    const row = unguarded(written, context);
    const { domain_settings, other_domains, title: garbled } = row.cells;
    const [original_url, ...remarks] = destinationOf(row.cells, context.format);
    const mended = context.format.garbled && garbled && mendDoubleEncoding(garbled);
    if (mended) remarks.push('title was encoded twice, and is mended');

    if (mended) row.cells.title = mended;
    // In an export with no links, a row carries only domains.
    const isBare = other_domains !== undefined && original_url === undefined;
    const fault =
      original_url === undefined ? 'is required' : settingsProblem(original_url, context.settings);
    if (fault && !isBare) return { problem: `original_url ${fault}` };
    const isNamed =
      !isBare && (row.cells.id ?? row.cells.user_id ?? row.cells.username ?? row.cells.email);
    const main = isNamed ? readWith(identity, row.cells) : { row: {} };
    if ('problem' in main) return main;
    if (
      row.gathered.some(({ field, value }) => field === 'aliases' && value.length > LONGEST_ALIASES)
    ) {
      return { problem: `aliases must be at most ${LONGEST_ALIASES} characters` };
    }

    const [kept, lost, notes] = [{} as Extras, [] as string[], [] as string[]];
    for (const field in row.cells) {
      const [cell, schema] = [row.cells[field], optional.get(field)];
      if (cell === undefined || !schema) continue;
      const read = schema.safeParse(cell);
      if (read.success) (kept as Record<string, unknown>)[field] = read.data;
      else {
        const name = field.replace('own_', '');
        lost.push(field);
        notes.push(
          `Imported without its ${name}: ${name} ${String(read.error.issues.at(-1)?.message)}`,
        );
      }
    }
    const { link, unhonoured } = readRestrictions(row.gathered, context);
    const names = isBare ? [] : shortNamesOf(row, context.format);
    if (lost.includes('password_hash')) unhonoured.push('its password is lost');
    if (lost.includes('archived')) unhonoured.push('it may be archived');
    if (link.max_visits !== null) {
      const { clicks = 0, bot_clicks = 0 } = kept;
      // Elsewhere, bots use up a limit too.
      const isSpent =
        !/waypost|flask/.test(context.format.name) && clicks + bot_clicks >= link.max_visits;
      if (lost.includes('clicks') || names.length > 1)
        unhonoured.push('it has a limit, and the visits that are left cannot be told');
      else if (isSpent && clicks < link.max_visits) unhonoured.push('bots have used up its limit');
    }

    notes.push(...remarks);
    if (kept.keeps_path === false) kept.forward_path = false;
    const said = [
      ...row.gathered.map(subjectOf),
      ...(kept.archived === undefined ? [] : ['archived']),
    ];
    const is_active =
      ((kept.archived && kept.was_active) || link.is_active) && unhonoured.length === 0;
    const activity = activityAfter(ACTIVE, { is_active, archived: kept.archived ?? false });
    const doubt = unhonoured.join('; ') || undefined;
    const about = {
      original_url: original_url ?? '',
      names,
      notes,
      said,
      lost,
      doubt,
      domain_settings,
      other_domains,
    };
    return { row: Object.assign(about, main.row, kept, link, activity) as UrlRow };
  };
}
