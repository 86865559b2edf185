import { Client, escapeIdentifier } from 'pg';
import { to } from 'pg-copy-streams';
import { type BeforeWrite, type Contents, writeBackup } from './backup-file';

// With a day's secret, its clicks could be traced back to addresses for as long as the backup is kept.
const TABLES = `
  SELECT relname AS name, array_agg(attname::text ORDER BY attnum) AS columns
  FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
  WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND attnum > 0 AND NOT attisdropped
    AND relname NOT IN ('waypost_migrations', 'click_secrets')
  GROUP BY 1 ORDER BY 1`;

// Kept, or the id of a deleted link could be given out again, and take over its events.
const SEQUENCES = `
  SELECT * FROM (
    SELECT table_name AS table, column_name AS column,
      pg_sequence_last_value(pg_get_serial_sequence(format('public.%I', table_name), column_name))::text AS value
    FROM information_schema.columns WHERE table_schema = 'public' AND table_name <> 'waypost_migrations'
  ) used WHERE value IS NOT NULL`;

export const nameWithColumns = ({ name, columns }: Contents['tables'][number]): string =>
  `${escapeIdentifier(name)} (${columns.map(escapeIdentifier).join()})`;

/** Saves every row as it was at one moment. It holds up no reader and no writer. */
export async function dump(url: string, file: string, beforeWrite?: BeforeWrite): Promise<void> {
  const client = new Client(url).on('error', () => undefined);
  await client.connect();
  const rows = async <Row extends object>(sql: string) => (await client.query<Row>(sql)).rows;
  try {
    await client.query(
      `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL datestyle = 'ISO'`,
    );
    const applied = await rows<{ name: string }>('SELECT name FROM waypost_migrations ORDER BY id');
    const about: Contents = {
      made_at: new Date().toISOString(),
      migrations: applied.map(({ name }) => name),
      tables: await rows(TABLES),
      sequences: await rows(SEQUENCES),
    };
    // Or retention could drop a partition before its turn.
    await client.query(
      `LOCK ${about.tables.map(({ name }) => escapeIdentifier(name)).join()} IN ACCESS SHARE MODE`,
    );
    function* tables() {
      for (const table of about.tables)
        yield client.query(to(`COPY ${nameWithColumns(table)} TO STDOUT`));
    }
    await writeBackup(file, about, tables(), beforeWrite);
  } finally {
    await client.end();
  }
}
