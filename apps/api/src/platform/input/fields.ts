import { dateCell } from '@waypost/tables';
import { z } from 'zod';
import { type ErrorCode, invalid } from '../errors/client-error';

export function expected(what: string): { error: (issue: { input: unknown }) => string } {
  return { error: ({ input }) => (input === undefined ? 'is required' : `must be ${what}`) };
}

/** Why PostgreSQL could not store this text unchanged. */
export function textProblem(value: string): string | undefined {
  if (value.includes('\0')) return 'must not contain a NUL character';
  return value.isWellFormed() ? undefined : 'must not contain a lone surrogate';
}

/** Makes a check of a function that names what is wrong with a value. */
export function rule<T>(problemOf: (value: T) => string | undefined) {
  return (value: T, context: z.RefinementCtx): void => {
    const message = problemOf(value);
    if (message) context.addIssue({ code: 'custom', message });
  };
}

export const string = z.string(expected('a string'));

/** The limit counts code points, as a varchar does. */
export function text(limit: number, base = string) {
  const tooLong = (value: string): boolean =>
    value.length > limit && (value.length > 2 * limit || Array.from(value).length > limit);
  return base
    .superRefine(
      rule((value) =>
        tooLong(value) ? `must be at most ${limit} characters` : textProblem(value),
      ),
    )
    .meta({ maxLength: limit });
}

/** Trimmed and not empty. */
export function label(limit: number) {
  return text(limit, string.trim().min(1, 'must not be empty'));
}

/** Only one entry past the limit is checked, as a million bad ones would hold up other requests. */
export function listField<Item extends z.ZodType>(item: Item, most: number, what: string) {
  const cut = (value: unknown): unknown =>
    Array.isArray(value) ? value.slice(0, most + 1) : value;
  return z.preprocess(
    cut,
    z.array(item, expected(what)).max(most, `must have at most ${most} entries`),
  );
}

export const id = z.int(expected(`an integer of at most ${Number.MAX_SAFE_INTEGER}`));
export const boolean = z.boolean(expected('true or false'));

/** The same in a query string. */
export const flagParameter = z.stringbool({ error: 'must be true or false' });

/** Read into the form in which times are stored. */
export const time = z.iso
  .datetime({ offset: true, error: 'must be an RFC 3339 time, such as 2026-03-01T09:30:00Z' })
  .pipe(dateCell(undefined));

export const futureTime = time.refine(
  (utc) => Date.parse(`${utc}Z`) > Date.now(),
  'must be in the future',
);

/** Checks `input`, reporting the first problem of every field. */
export function parse<T>(schema: z.ZodType<T>, input: unknown, code?: ErrorCode): T {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const problems = result.error.issues.flatMap(problemsOf);
  const firsts = new Map<string, string>();
  for (const [name, problem] of problems) if (!firsts.has(name)) firsts.set(name, problem);
  throw invalid(Object.fromEntries(firsts), code);
}

/** How a field that is a list of objects says which of them is at fault. */
export function inEntry(index: number, problem: string): string {
  return `has a problem in entry ${index + 1}: ${problem}`;
}

function problemsOf(issue: z.core.$ZodIssue): [field: string, problem: string][] {
  const found: [PropertyKey[], string][] =
    issue.code === 'unrecognized_keys'
      ? issue.keys
          .slice(0, 20)
          .map((key) => [[...issue.path, key.slice(0, 100)], 'is not a known field'])
      : [[issue.path, issue.message]];
  return found.map(([[field = 'body', index, ...inner], problem]) => {
    const name = inner.findLast((step) => typeof step === 'string');
    return [String(field), name ? inEntry(Number(index), `${name} ${problem}`) : problem];
  });
}
