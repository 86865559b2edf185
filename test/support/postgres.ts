import { randomUUID } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { Pool } from 'pg';
import { DataFolder } from '../../dist/apps/api/src/runtime/embedded-postgres/data-folder';
import { createPostgres } from '../../dist/apps/api/src/runtime/embedded-postgres/embedded-postgres';
import { childrenOf, signalIfRunning } from './processes';
import { onCleanup, tempFolder } from './resources';

export function connect(url) {
  const pool = new Pool({ connectionString: url, idleTimeoutMillis: 200 });
  pool.on('error', () => undefined);
  onCleanup(() => pool.end());
  const query = async (sql, parameters = []) => (await pool.query(sql, parameters)).rows;
  return {
    url,
    query,
    count: async (from) => Number((await query(`SELECT count(*) FROM ${from}`))[0].count),
    /** Runs `sql` in a transaction that stays open until the returned function is called. */
    async hold(sql) {
      const client = await pool.connect();
      await client.query(`BEGIN; ${sql}`);
      let released;
      // A server that stops has released it.
      client.on('error', () => (released ??= Promise.resolve(client.release(true))));
      const release = () => (released ??= client.query('COMMIT').finally(() => client.release()));
      onCleanup(release);
      return release;
    },
    /** Holds each insert after its checks, so that all are under way before the first has committed. */
    async holdInserts(table) {
      await query(`
        CREATE FUNCTION wait() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN NEW; END';
        CREATE TRIGGER wait BEFORE INSERT ON ${table} FOR EACH ROW EXECUTE FUNCTION wait()`);
      return this.hold('SELECT pg_advisory_xact_lock(1)');
    },
    async blocked() {
      const waiting = `pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
      return this.count(waiting);
    },
  };
}

export const MIGRATED = 'migrated';
export const urlOf = (name) => process.env.TEST_POSTGRES_URL.replace(/postgres$/, name);

/** An empty database on the shared server. */
export async function createDatabase(options = '') {
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  const server = connect(process.env.TEST_POSTGRES_URL);
  await server.query(`CREATE DATABASE ${name} ${options}`);
  // Or autovacuum would keep visiting it, and all would have to be written out at the end.
  onCleanup(() => server.query(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`));
  return connect(urlOf(name));
}

/** One that has today's tables already. */
export const migratedDatabase = () => createDatabase(`TEMPLATE ${MIGRATED}`);

/** A server of the test's own, to break. */
export async function startPostgres(configuration = '', root = tempFolder()) {
  const folder = new DataFolder(root);
  const server = await createPostgres(folder);
  appendFileSync(join(folder.cluster, 'postgresql.conf'), configuration);
  await server.start();
  const signalAll = (signal) => {
    const { pid } = folder.postmaster();
    // Stopped first, so that it starts no more children meanwhile.
    process.kill(pid, 'SIGSTOP');
    for (const each of [...childrenOf(pid), pid]) signalIfRunning(each, signal);
  };
  let frozen = false;
  onCleanup(() => {
    if (frozen) signalAll('SIGCONT');
    return server.stop();
  });
  const db = connect(folder.url(server.port));
  return {
    ...db,
    root,
    /** Until the next kill, an asynchronous commit then stays in memory, and is sure to be lost. */
    async stallLogWriter() {
      const [{ pid }] = await db.query(
        `SELECT pid FROM pg_stat_activity WHERE backend_type = 'walwriter'`,
      );
      frozen = true;
      process.kill(pid, 'SIGSTOP');
    },
    start: () => server.start(),
    stop: () => server.stop(),
    kill: () => ((frozen = false), signalAll('SIGKILL'), server.exited),
    freeze: () => ((frozen = true), signalAll('SIGSTOP')),
    thaw: () => ((frozen = false), signalAll('SIGCONT')),
  };
}
