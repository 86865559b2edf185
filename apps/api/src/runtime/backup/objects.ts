import { OperatorError } from '@waypost/settings';
import { MigrationExecutor, type QueryRunner } from 'typeorm';
import { PARTITION } from '../../features/analytics/clicks/clicks-table';
import { migrations } from '../database/migrations';
import { EARLIER_INDEXES } from '../database/migrations/1798000000003-plain-search';

/**
 * Everything that anyone has made in the database, by names that do not depend on when it was made.
 * Objects that PostgreSQL or an extension keeps as parts of others are left out.
 * `standalone` marks tables, functions and the like, as against their indexes, triggers and columns.
 */
const OBJECTS = `
  SELECT type, identity, standalone FROM (
    SELECT classid, objid, 0 AS part,
      bool_or(refclassid = 'pg_namespace'::regclass AND classid <> 'pg_extension'::regclass) AS standalone
    FROM pg_depend WHERE objid >= 16384 GROUP BY 1, 2 HAVING NOT bool_or(deptype IN ('i', 'e') AND objsubid = 0)
    UNION ALL
    SELECT 'pg_class'::regclass, oid, attnum, false FROM pg_class JOIN pg_attribute ON attrelid = oid
    WHERE oid >= 16384 AND relkind IN ('r', 'p') AND attnum > 0 AND NOT attisdropped
  ) object, pg_identify_object(classid, objid, part) WHERE schema IS DISTINCT FROM 'pg_toast'
  UNION
  SELECT 'grant', 'on ' || identity || ' to ' || refobjid::regrole, false
  FROM pg_shdepend, pg_identify_object(classid, objid, objsubid)
  WHERE deptype = 'a' AND dbid = (SELECT oid FROM pg_database WHERE datname = current_database())
  ORDER BY 1, 2`;

interface DatabaseObject {
  type: string;
  identity: string;
  standalone: boolean;
}

/** By names such as `table public.urls`. */
async function objectsOf(runner: QueryRunner): Promise<Map<string, DatabaseObject>> {
  const rows = (await runner.query(OBJECTS)) as DatabaseObject[];
  return new Map(rows.map((row) => [`${row.type} ${row.identity}`, row]));
}

/** Finds what is Waypost's by making it again in an empty schema, and then undoes that. */
async function ownObjects(runner: QueryRunner): Promise<Map<string, DatabaseObject>> {
  const executor = new MigrationExecutor(runner.dataSource, runner);
  const applied = new Set((await executor.getExecutedMigrations()).map(({ name }) => name));
  const known = migrations.filter(({ name }) => applied.has(name));
  if (known.length < applied.size) {
    throw new OperatorError(
      'The database belongs to a later version of Waypost. Restore into an empty DATA_DIR.',
    );
  }
  await runner.query('SAVEPOINT trial; DROP SCHEMA public CASCADE; CREATE SCHEMA public');
  const others = await objectsOf(runner);
  // For its side effect: it makes the table of migrations.
  await executor.showMigrations();
  for (const Migration of known) await new Migration().up(runner);
  const own = await objectsOf(runner);
  await runner.query('ROLLBACK TO trial');
  // Earlier releases built these as they served, so no migration makes them.
  for (const identity of EARLIER_INDEXES.map((name) => `public.${name}`))
    own.set(`index ${identity}`, { type: 'index', identity, standalone: false });
  return new Map([...own].filter(([name]) => !others.has(name)));
}

/** Drops Waypost's tables and functions, in a transaction. It throws if anything else went with them. */
export async function dropOwnObjects(runner: QueryRunner): Promise<void> {
  const own = await ownObjects(runner);
  const before = await objectsOf(runner);
  for (const { type, identity, standalone } of own.values()) {
    if (standalone) await runner.query(`DROP ${type} IF EXISTS ${identity} CASCADE`);
  }
  const after = await objectsOf(runner);
  const isOwn = (name: string): boolean => own.has(name) || PARTITION.test(name);
  const lost = [...before.keys()].filter((name) => !after.has(name) && !isOwn(name));
  if (lost.length === 0) return;
  throw new OperatorError(
    [
      "Nothing was restored. These are not Waypost's, and would be dropped with the tables that a restore replaces:",
      ...lost.map((name) => `  ${name}`),
      'Drop them and make them again afterwards, or restore into an empty DATA_DIR.',
    ].join('\n'),
  );
}
