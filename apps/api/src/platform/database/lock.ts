import type { EntityManager } from 'typeorm';

/** Waits until no other transaction, on any replica, holds this name, and holds it to the end. */
export async function lock(transaction: EntityManager, name: string): Promise<void> {
  await transaction.query('SELECT pg_advisory_xact_lock(hashtext($1))', [`waypost ${name}`]);
}
