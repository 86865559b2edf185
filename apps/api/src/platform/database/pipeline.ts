import type { PoolClient } from 'pg';
import type { EntityManager } from 'typeorm';
import { sqlStateOf } from './faults';

const AFTER_A_FAILURE = '25P02';

/** Takes a write of one statement, for which nothing need wait. Later statements still see it. */
export type Behind = (write: Promise<unknown>) => void;

/** Runs `work` with each statement sent at once, so that the database need not wait between them. */
export async function pipelined(
  transaction: EntityManager,
  work: (behind: Behind) => Promise<void>,
): Promise<void> {
  const client = (await transaction.queryRunner?.connect()) as PoolClient;
  let written: Promise<unknown> = Promise.resolve();
  // The driver's option is for a whole pool, but it can change while a connection is idle.
  Object.assign(client, { pipeline: true });
  try {
    await work((write) => {
      written = written.then(() => write);
      // Failures are met in order, below.
      for (const each of [write, written]) each.catch(() => undefined);
    });
    await written;
  } catch (error) {
    // The cause is then the failure of an earlier write.
    if (sqlStateOf(error) === AFTER_A_FAILURE) await written;
    throw error;
  } finally {
    await client.query('SELECT').catch(() => undefined);
    Object.assign(client, { pipeline: false });
  }
}
