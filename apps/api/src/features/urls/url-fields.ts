import type { ColumnOptions } from 'typeorm';
import { z } from 'zod';
import {
  boolean,
  id,
  label,
  listField,
  rule,
  string,
  text,
  time,
} from '../../platform/input/fields';
import { teamId } from '../users/teams/teams.schemas';
import { customCodeProblem, MAX_CODE_LENGTH } from './codes/short-code';
import { type Rule, rules, ruleView } from './rules/rules.schemas';

export const REDIRECT_STATUSES = [301, 302, 307, 308] as const;
export type RedirectStatus = (typeof REDIRECT_STATUSES)[number];
const redirectStatus = z.literal(REDIRECT_STATUSES, 'must be 301, 302, 307 or 308');

export const title = text(500);

export const customCode = text(MAX_CODE_LENGTH, string.normalize('NFC')).superRefine(
  rule(customCodeProblem),
);
export const MOST_ALIASES = 20;
export const aliases = listField(customCode, MOST_ALIASES, 'a list of codes').transform((all) => [
  ...new Set(all),
]);

export const tag = label(50).overwrite((name) => name.normalize('NFC'));
export const MOST_TAGS = 20;
export const tags = listField(tag, MOST_TAGS, 'a list of strings').transform((all) => [
  ...new Set(all),
]);
/** A tag in a query string. An empty one filters nothing. */
export const tagFilter = text(50, string.normalize('NFC')).optional();

const storedRules: z.ZodType<Rule[]> = z.array(ruleView);

interface Field<Input extends z.ZodType, Output extends z.ZodType> {
  /** What the API takes. */
  input: Input;
  /** What it answers, and the type of the link's property. */
  output: Output;
  /** The value of a new link, and what null clears it to. */
  empty: z.output<Output>;
  column: ColumnOptions;
  /** Whether `reuse` may answer with a link that differs in it. */
  isLabel?: true;
}

const field = <Input extends z.ZodType, Output extends z.ZodType>(declared: Field<Input, Output>) =>
  declared;

const flag = (description?: string) =>
  field({
    input: description ? boolean.nullish().describe(description) : boolean.nullish(),
    output: z.boolean(),
    empty: false,
    column: { type: 'boolean', default: false },
  });

const moment = field({
  input: time.nullish(),
  output: z.iso.datetime().nullable(),
  empty: null,
  column: { type: 'timestamp', nullable: true },
});

/**
 * The fields of a link, besides its destination, code, domain and password. The entity, the API's schemas, the
 * history, `reuse`, the export and the import all follow from this. Add new ones at the end: the order
 * is that of the export's last columns, and of the digest that is stored for an Idempotency-Key.
 */
export const URL_FIELDS = {
  title: field({
    input: title.nullish(),
    output: z.string(),
    empty: '',
    column: { type: 'varchar', length: 500 },
    isLabel: true,
  }),
  tags: field({
    input: tags.nullish(),
    output: z.array(z.string()),
    empty: [],
    column: { type: 'text', array: true, default: '{}' },
    isLabel: true,
  }),
  is_active: field({
    input: boolean.optional(),
    output: z.boolean(),
    empty: true,
    column: { type: 'boolean' },
  }),
  starts_at: moment,
  expires_at: moment,
  max_visits: field({
    input: id.min(1, 'must be at least 1').nullish(),
    output: z.int().nullable(),
    empty: null,
    column: { type: 'bigint', nullable: true },
  }),
  forward_query: flag(),
  user_id: field({
    input: id.nullish(),
    output: z.int().nullable(),
    empty: null,
    column: { type: 'bigint', nullable: true },
  }),
  redirect_status: field({
    input: redirectStatus.nullish(),
    output: redirectStatus,
    empty: 302,
    column: { type: 'smallint', default: 302 },
  }),
  confirm: flag('Whether a visitor must press a button first'),
  rules: field({
    input: rules.nullish(),
    output: storedRules,
    empty: [],
    column: { type: 'jsonb', default: [] },
  }),
  forward_path: flag(
    "Whether a path after the code is added to the destination's, or replaces its `{path}`",
  ),
  team_id: field({
    input: teamId.nullish().describe('The team whose members see and change it too'),
    output: z.int().nullable(),
    empty: null,
    column: { type: 'integer', nullable: true },
  }),
  aliases: field({
    input: aliases.nullish().describe('More codes that lead to this link'),
    output: z.array(z.string()),
    empty: [],
    column: { type: 'text', array: true, default: '{}' },
    isLabel: true,
  }),
  archived: field({
    input: boolean.optional().describe('An archived link is inactive, and left out of lists'),
    output: z.boolean(),
    empty: false,
    column: { type: 'boolean', default: false },
  }),
};

type Fields = typeof URL_FIELDS;
export type FieldName = keyof Fields;
export type FieldValues = { [Name in FieldName]: z.output<Fields[Name]['output']> };

export const FIELD_NAMES = Object.keys(URL_FIELDS) as FieldName[];

/** One part of every field's declaration, by the field's name. */
export function partOfFields<Part extends 'input' | 'output' | 'empty'>(part: Part) {
  return Object.fromEntries(FIELD_NAMES.map((name) => [name, URL_FIELDS[name][part]])) as {
    [Name in FieldName]: Fields[Name][Part];
  };
}

const isTimeField = (name: string): boolean =>
  name in URL_FIELDS && URL_FIELDS[name as FieldName].column.type === 'timestamp';

/** A stored value as the API, the history and the export show it. */
export const presentValue = (name: string, value: unknown): unknown =>
  typeof value === 'string' && isTimeField(name) ? `${value}Z` : value;
