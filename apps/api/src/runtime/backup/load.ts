import { OperatorError } from '@waypost/settings';
import { pipeline } from 'node:stream/promises';
import { type ClientBase, escapeIdentifier } from 'pg';
import { from } from 'pg-copy-streams';
import { MigrationExecutor, type QueryRunner } from 'typeorm';
import { PARTITION } from '../../features/analytics/clicks/clicks-table';
import { createDataSource, dataSourceOptions } from '../database/data-source';
import { migrations } from '../database/migrations';
import { tryToReadAccess } from './access-snapshot';
import { BackupReader, type Contents } from './backup-file';
import { nameWithColumns } from './dump';
import { dropOwnObjects } from './objects';
import { restoreAccess, type RestoredAccess } from './restore-access';

export function checkVersion(about: Contents): void {
  if (about.migrations.some((name, at) => name !== migrations[at]?.name)) {
    throw new OperatorError('This backup was made by a later version of Waypost. Upgrade first.');
  }
}

interface Loaded {
  /** The backup's tables that are not Waypost's. */
  leftOut: string[];
  access: RestoredAccess;
}

/** Replaces Waypost's tables by the backup's, and migrates them. It is one transaction, so a failure changes nothing. */
export async function load(url: string, file: string, overwrite: boolean): Promise<Loaded> {
  const reader = new BackupReader(file);
  const about = await reader.contents();
  const dataSource = await createDataSource({
    // Passing over a large table of the file is a long pause, and the service is stopped.
    ...dataSourceOptions(url, { size: 1, statementTimeoutSeconds: 0, idleSeconds: 0 }),
    logger: 'debug',
  }).initialize();
  const runner = dataSource.createQueryRunner();
  const executor = new MigrationExecutor(dataSource, runner);
  try {
    const replaced = await tryToReadAccess(runner);
    await runner.startTransaction();
    if (!overwrite && (await holdsData(runner))) {
      throw new OperatorError('The database already holds data. Add --force to replace it.');
    }
    await dropOwnObjects(runner);
    const others = await tablesOf(runner);
    // The rows are loaded into the schema that they had then.
    const later = dataSource.migrations.splice(about.migrations.length);
    await executor.executePendingMigrations();
    await addPartitions(runner, about);
    const own = (await tablesOf(runner)).filter((name) => !others.includes(name));
    const leftOut = await fill(runner, reader, about, own);
    dataSource.migrations.push(...later);
    await executor.executePendingMigrations();
    const access = await restoreAccess(runner, replaced);
    await runner.commitTransaction();
    return { leftOut, access };
  } catch (error) {
    throw error instanceof OperatorError
      ? error
      : new OperatorError(`Nothing was restored: ${(error as Error).message}`);
  } finally {
    await dataSource.destroy();
  }
}

async function addPartitions(runner: QueryRunner, { tables }: Contents): Promise<void> {
  if (!(await runner.hasTable('click_targets'))) return;
  for (const { name } of tables) {
    const [whole, year, month] = PARTITION.exec(name) ?? [];
    if (whole === name)
      await runner.query('SELECT add_click_partition(make_date($1, $2, 1))', [year, month]);
  }
}

async function holdsData(runner: QueryRunner): Promise<boolean> {
  for (const table of ['urls', 'users', 'events', 'api_keys']) {
    const has = await runner.hasTable(table);
    if (has && ((await runner.query(`SELECT FROM ${table} LIMIT 1`)) as unknown[]).length > 0)
      return true;
  }
  return false;
}

async function tablesOf(runner: QueryRunner): Promise<string[]> {
  const sql = `SELECT tablename AS name FROM pg_tables WHERE schemaname = 'public'`;
  return ((await runner.query(sql)) as { name: string }[]).map(({ name }) => name);
}

/** Building an index afterwards is several times quicker than keeping it up. Gives the statements for that. */
async function dropIndexes(runner: QueryRunner, tables: string[]): Promise<string[]> {
  const indexes = (await runner.query(
    `SELECT indexname, indexdef FROM pg_indexes WHERE schemaname = 'public' AND tablename = ANY($1)
       AND indexname NOT IN (SELECT conname FROM pg_constraint UNION ALL SELECT relname FROM pg_class WHERE relispartition)`,
    [tables],
  )) as { indexname: string; indexdef: string }[];
  for (const { indexname } of indexes)
    await runner.query(`DROP INDEX ${escapeIdentifier(indexname)}`);
  return indexes.map(({ indexdef }) => indexdef.replace(' ON ONLY ', ' ON '));
}

async function fill(
  runner: QueryRunner,
  reader: BackupReader,
  about: Contents,
  own: string[],
): Promise<string[]> {
  const client = (await runner.connect()) as ClientBase;
  const leftOut: string[] = [];
  // No triggers and no foreign keys: the rows already agree, and come in any order.
  await runner.query('SET LOCAL session_replication_role = replica');
  const indexes = await dropIndexes(runner, own);
  for (const table of about.tables) {
    if (own.includes(table.name)) {
      await runner.query(`DELETE FROM ${escapeIdentifier(table.name)}`);
      await pipeline(
        reader.section(),
        client.query(from(`COPY ${nameWithColumns(table)} FROM STDIN`)),
      );
    } else {
      leftOut.push(table.name);
      await reader.skip();
    }
  }
  for (const { table, column, value } of about.sequences.filter((each) =>
    own.includes(each.table),
  )) {
    await runner.query('SELECT setval(pg_get_serial_sequence($1, $2), $3)', [table, column, value]);
  }
  await runner.query(
    `SET LOCAL session_replication_role = DEFAULT; SET LOCAL maintenance_work_mem = '128MB'`,
  );
  for (const definition of indexes) await runner.query(definition);
  await runner.query(`INSERT INTO cache_invalidations (key) VALUES ('*'); ANALYZE`);
  return leftOut;
}
