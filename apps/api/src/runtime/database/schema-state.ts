import { OperatorError } from '@waypost/settings';
import type { QueryRunner } from 'typeorm';
import { sqlStateOf } from '../../platform/database/faults';
import { migrations } from './migrations';

export type SchemaState = 'empty' | 'earlier' | 'current';

/** The Flask service's database has these, and no table of migrations. */
const FIRST_TABLES = ['urls', 'users', 'events'];

/** Compares the database with this release, and writes nothing. It throws for a later release's. */
export async function schemaState(runner: QueryRunner): Promise<SchemaState> {
  const applied = await appliedMigrations(runner);
  const known = migrations.map(({ name }) => name);
  if (applied.some((name) => !known.includes(name))) {
    throw new OperatorError(
      'This database belongs to a later version of Waypost, and was left as it is. ' +
        'Run that version, or restore a backup from before the upgrade (see "A bad upgrade" in docs/runbook.md).',
    );
  }
  if (known.every((name) => applied.includes(name))) return 'current';
  for (const table of FIRST_TABLES) if (await runner.hasTable(table)) return 'earlier';
  return 'empty';
}

/** Not by TypeORM's executor, which would make the table. */
async function appliedMigrations(runner: QueryRunner): Promise<string[]> {
  if (!(await runner.hasTable('waypost_migrations'))) return [];
  const rows = (await runner.query('SELECT name FROM waypost_migrations')) as { name: string }[];
  return rows.map(({ name }) => name);
}

/** It counts as an outage, so cached links go on redirecting, and clicks wait in the journal for a later release. */
export class LaterSchemaError extends Error {
  readonly code = '08004';

  constructor() {
    super('a later version of Waypost has migrated it');
  }
}

const UNDEFINED_TABLE = '42P01';

/** For a service that is running. */
export async function refuseLaterSchema(query: (sql: string) => Promise<unknown[]>): Promise<void> {
  const sql = `SELECT FROM waypost_migrations OFFSET ${migrations.length}`;
  const rows = await query(sql).catch((error: unknown) => {
    if (sqlStateOf(error) === UNDEFINED_TABLE) return [];
    throw error;
  });
  if (rows.length > 0) throw new LaterSchemaError();
}
