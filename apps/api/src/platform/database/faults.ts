import type { DatabaseError } from 'pg';

/** Lost connection, no resources, shutdown or timeout, refused login, rollback, read-only, idle too long. */
const OUTAGE_STATES = /^(08|53|57|28|40|25006|25P03|3D000|55P03)/;
const NETWORK_CODES = /^(ECONN|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN)/;
// The driver and TypeORM give these no code.
const OUTAGE_MESSAGES =
  /^(Driver not Connected|Connection terminated|timeout exceeded when trying|timeout expired|Query read timeout|Client has encountered a connection error|Client was closed|Query runner already released|Database connection provided by a query runner was already released)/;

/** Whether the database is away or overloaded, so that the same request may work later. */
export function isOutage(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { code = '', message } = error as NodeJS.ErrnoException;
  return OUTAGE_STATES.test(code) || NETWORK_CODES.test(code) || OUTAGE_MESSAGES.test(message);
}

/** PostgreSQL's code for an error, such as `55P03`. Empty if it has none. */
export const sqlStateOf = (error: unknown): string => (error as { code?: string }).code ?? '';

/** The name of the constraint that a statement broke. */
export function brokenConstraint(error: unknown): string | undefined {
  return sqlStateOf(error).startsWith('23') ? (error as DatabaseError).constraint : undefined;
}
