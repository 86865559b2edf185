import { OperatorError } from '@waypost/settings';
import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource, MigrationExecutor, type QueryRunner } from 'typeorm';
import { isOutage } from '../../platform/database/faults';
import { USUAL_IDLE_SECONDS } from '../../platform/settings/settings';
import { dataSourceOptions } from './data-source';
import { checkSessions } from './pooler';
import { type SchemaState, schemaState } from './schema-state';

const CONNECT_WAIT_MS = 30_000;
/** A wrong login or database name does not mend itself. */
const MISCONFIGURED = /^(28|3D000)/;

const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_ALTNAME/;
const TLS_REMEDY = `
Here sslmode=require checks the server's certificate and name, as verify-full does.
Add sslrootcert=/path/to/ca.pem to DATABASE_URL, with your provider's certificate authority.
Or add uselibpqcompat=true to encrypt without that check, which lets another server pose as yours.`;
const EXTENSION_REMEDY =
  '\nAllow the extension pg_trgm on this server (on Azure, in azure.extensions).';

type Report = (message: string) => void;

/**
 * Applies what is pending in one transaction and returns its names. Replicas take turns.
 * A later release's database is refused.
 */
export function migrate(url: string, onWait: Report, onProgress = onWait): Promise<string[]> {
  return withRunner(url, 'migrate', onWait, async (runner) => {
    const [server] = (await runner.query('SHOW server_encoding')) as { server_encoding: string }[];
    if (server?.server_encoding !== 'UTF8') {
      throw new Error(`its encoding is ${String(server?.server_encoding)}, and must be UTF8`);
    }
    await lockForSession(runner, 'waypost migrations');
    await schemaState(runner);
    runner.data.onProgress = onProgress;
    const executor = new MigrationExecutor(runner.dataSource, runner);
    executor.transaction = 'all';
    const applied = await executor.executePendingMigrations();
    return applied.map((migration) => migration.name);
  });
}

export function inspectSchema(url: string, onWait: Report): Promise<SchemaState> {
  return withRunner(url, 'read', onWait, schemaState);
}

/** The lock goes when the connection closes. It is polled for, so that the session is never idle for long. */
async function lockForSession(runner: QueryRunner, name: string): Promise<void> {
  const sql = 'SELECT 1 WHERE pg_try_advisory_lock(hashtext($1))';
  while (((await runner.query(sql, [name])) as unknown[]).length === 0) await sleep(100);
}

async function withRunner<T>(
  url: string,
  purpose: 'migrate' | 'read',
  onWait: Report,
  work: (runner: QueryRunner) => Promise<T>,
): Promise<T> {
  const dataSource = await connect(url, onWait);
  const runner = dataSource.createQueryRunner();
  try {
    // Its locks outlast transactions, and would keep every replica from starting if this one vanished.
    await runner.query(`SET idle_session_timeout = '${USUAL_IDLE_SECONDS}s'`);
    return await work(runner);
  } catch (error) {
    if (error instanceof OperatorError) throw error;
    const { message } = error as Error;
    throw new OperatorError(
      `Cannot ${purpose} the database: ${message}${message.includes('"pg_trgm"') ? EXTENSION_REMEDY : ''}`,
    );
  } finally {
    await runner.release();
    await dataSource.destroy();
  }
}

async function connect(url: string, onWait: Report): Promise<DataSource> {
  const giveUpAt = Date.now() + CONNECT_WAIT_MS;
  const options = dataSourceOptions(url, { size: 1, statementTimeoutSeconds: 0 });
  for (let attempt = 0; ; attempt++) {
    try {
      await checkSessions(url);
      return await new DataSource({ ...options, logger: 'debug' }).initialize();
    } catch (error) {
      const { code = '', message } = error as NodeJS.ErrnoException;
      const cause = `PostgreSQL at ${new URL(url).host}: ${message || code}`;
      if (!isOutage(error) || MISCONFIGURED.test(code) || Date.now() > giveUpAt) {
        throw new OperatorError(
          `Cannot connect to ${cause}${UNTRUSTED.test(code) ? TLS_REMEDY : ''}`,
        );
      }
      if (attempt === 0) onWait(`Waiting up to ${CONNECT_WAIT_MS / 1000} s for ${cause}`);
      await sleep(250);
    }
  }
}
