import { DEVICE_NAMES, isCountry, SYSTEM_NAMES, UNKNOWN } from '@waypost/visitors';
import { z } from 'zod';
import { destinationField } from '../../../platform/addresses/destination';
import {
  expected,
  id,
  listField,
  rule as check,
  string,
  text,
  time,
} from '../../../platform/input/fields';
import { isJsonObject } from '../../../platform/input/parse-json';
import { sharesOf } from './shares';

const MOST_RULES = 20;
const MOST_NAMES = 250;
const MOST_PAIRS = 10;

/** A list of names in any letter case, each stored as `canonical` spells it. */
function names(canonical: (name: string) => string | undefined, choices: string) {
  const name = string.trim().transform((written, context) => {
    const known = canonical(written);
    if (!known)
      context.addIssue(
        `has "${written.slice(0, 30).toWellFormed()}", which can never match; use ${choices}`,
      );
    return known ?? z.NEVER;
  });
  return listField(name, MOST_NAMES, 'a list of strings')
    .refine((all) => all.length > 0, 'must not be empty')
    .describe(`Of ${choices}`);
}

function oneOf(all: string[]) {
  const find = (name: string) => all.find((each) => each.toLowerCase() === name.toLowerCase());
  return names(find, all.join(', '));
}

function toCountry(name: string): string | undefined {
  const code = name.toUpperCase();
  if (code === UNKNOWN.toUpperCase()) return UNKNOWN;
  return isCountry(code) ? code : undefined;
}

const toLanguage = (tag: string) =>
  /^[a-z]{2,3}(-[a-z\d]{1,8}){0,4}$/i.test(tag) ? tag : undefined;

const pairs = z
  .array(z.tuple([text(200, string.min(1)), text(200)]))
  .min(1)
  .max(MOST_PAIRS);

// Not z.record, which would drop a parameter named __proto__ and so widen the rule.
const query = z
  .custom<Record<string, string>>(
    (value) =>
      isJsonObject(value) &&
      pairs.safeParse(Object.entries(value).slice(0, MOST_PAIRS + 1)).success,
    `must be an object of 1 to ${MOST_PAIRS} names, each with a string of at most 200 characters`,
  )
  .meta({ type: 'object', additionalProperties: { type: 'string' } });

const instant = time.transform((utc) => `${utc}Z`);
const PERCENT = 'must be a whole number from 0 to 100';

const conditions = z
  .strictObject(
    {
      systems: oneOf(SYSTEM_NAMES),
      devices: oneOf(DEVICE_NAMES),
      countries: names(toCountry, 'ISO codes, such as DE or GB'),
      languages: names(toLanguage, 'language tags, such as de or pt-BR'),
      query,
      from: instant,
      until: instant,
      percent: id.min(0, PERCENT).max(100, PERCENT),
    },
    expected('an object'),
  )
  .partial()
  .refine((when) => Object.keys(when).length > 0, 'must have at least one condition')
  .refine(({ from, until }) => !(Date.parse(from ?? '') >= Date.parse(until ?? '')), {
    path: ['until'],
    error: 'must be after from',
  });

const rule = z.strictObject(
  { when: conditions, url: destinationField('any') },
  'must hold objects with "when" and "url"',
);
export type Rule = z.infer<typeof rule>;

function percentProblem(all: Rule[]): string | undefined {
  const sum = Math.max(...sharesOf(all.map(({ when }) => when)).map((share) => share?.[1] ?? 0));
  return sum > 100
    ? `must have percents that add up to 100 at most, not ${sum}, where one visitor could meet them all`
    : undefined;
}

export const rules = listField(rule, MOST_RULES, 'a list')
  .superRefine(check(percentProblem), { when: ({ issues }) => issues.length === 0 })
  .describe('The first that matches wins; otherwise `original_url`');

const list = z.array(z.string());

export const ruleView = z.object({
  when: z
    .object({
      systems: list,
      devices: list,
      countries: list,
      languages: list,
      query: z.record(z.string(), z.string()),
      from: z.iso.datetime(),
      until: z.iso.datetime(),
      percent: z.int(),
    })
    .partial(),
  url: z.string(),
});
