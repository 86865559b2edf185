import type { Bind } from '@waypost/events';

export type { Bind };

/** The SQL that `write` makes, and the parameters that it bound. */
export function statement(write: (bind: Bind) => string): [sql: string, parameters: unknown[]] {
  const parameters: unknown[] = [];
  return [write((value) => `$${parameters.push(value)}`), parameters];
}
