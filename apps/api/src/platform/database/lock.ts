import type { EntityManager } from 'typeorm';

export const LOCK_NOT_AVAILABLE = '55P03';

const HEARTBEAT_MS = 1000;

/** Waits until no other transaction, on any replica, holds this name, and holds it to the end. */
export async function lock(transaction: EntityManager, name: string): Promise<void> {
  await transaction.query('SELECT pg_advisory_xact_lock(hashtext($1))', [`waypost ${name}`]);
}

/** The same, but false at once if another has it. */
export async function tryToLock(transaction: EntityManager, name: string): Promise<boolean> {
  const sql = 'SELECT WHERE pg_try_advisory_xact_lock(hashtext($1))';
  return (await transaction.query<unknown[]>(sql, [`waypost ${name}`])).length > 0;
}

/** For work with long pauses between statements, which PostgreSQL would take for a vanished client. */
export async function keepingAlive<T>(
  transaction: EntityManager,
  work: () => Promise<T>,
): Promise<T> {
  let beat: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    // A failure shows in the transaction's next statement.
    beat ??= transaction
      .query('SELECT')
      .catch(() => undefined)
      .finally(() => (beat = undefined));
  }, HEARTBEAT_MS);
  try {
    return await work();
  } finally {
    clearInterval(timer);
  }
}
