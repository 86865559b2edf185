import { Injectable } from '@nestjs/common';
import { OneAtATime } from '@waypost/async';
import { DataSource, type EntityManager } from 'typeorm';

const HEARTBEAT_MS = 1000;

/** Waits until no other transaction, on any replica, holds this name, and holds it to the end. */
export async function lock(transaction: EntityManager, name: string): Promise<void> {
  await transaction.query('SELECT pg_advisory_xact_lock(hashtext($1))', [`waypost ${name}`]);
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

/** The same lock, around work that may make transactions of its own. */
@Injectable()
export class Locks {
  /** One waits at a time, or those waiting could take every connection that the work needs. */
  private readonly queue = new OneAtATime();

  constructor(private readonly dataSource: DataSource) {}

  /** `work` must not ask for another one. */
  hold<T>(name: string, work: (transaction: EntityManager) => Promise<T>): Promise<T> {
    return this.queue.run(() =>
      this.dataSource.transaction(async (transaction) => {
        await lock(transaction, name);
        return keepingAlive(transaction, () => work(transaction));
      }),
    );
  }
}
