/** Adds a parameter to a statement, and gives its placeholder. */
export type Bind = (value: unknown) => string;

/** An array literal, made much faster than the driver makes one. */
export const numbers = (values: (number | null | undefined)[]): string =>
  `{${JSON.stringify(values).slice(1, -1)}}`;

/** IS TRUE keeps it a look-up in one hash table. As a join it would be planned on wild guesses. */
export const isIn = (value: string, query: string): string => `(${value} IN (${query})) IS TRUE`;

/** The SQL that `write` makes, and the parameters that it bound. */
export function statement(write: (bind: Bind) => string): [sql: string, parameters: unknown[]] {
  const parameters: unknown[] = [];
  return [write((value) => `$${parameters.push(value)}`), parameters];
}
