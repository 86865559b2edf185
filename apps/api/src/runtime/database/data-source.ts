import { type Client, type PoolConfig, TypeOverrides, types } from 'pg';
import { DataSource, type DataSourceOptions } from 'typeorm';
import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata';
import { parseTimestamp } from '../../platform/database/timestamp';
import { USUAL_IDLE_SECONDS } from '../../platform/settings/settings';
import { entities } from './entities';
import { migrations } from './migrations';

const parsers = new TypeOverrides();
parsers.setTypeParser(types.builtins.INT8, Number);
parsers.setTypeParser(types.builtins.TIMESTAMP, parseTimestamp);

export interface PoolOptions extends Pick<PoolConfig, 'stream'> {
  size: number;
  /** 0 for none. */
  statementTimeoutSeconds: number;
  /** How long the server keeps a transaction whose client has gone silent. 0 for no limit. */
  idleSeconds?: number;
  onConnect?: (client: Client) => Promise<void>;
}

/**
 * A client that vanishes closes nothing, and its locks would hold up all others for hours. The
 * first limit is for a pause between statements, and TCP's are for one in the middle of a message.
 */
const giveUpAfter = (seconds: number): string => `
  SET idle_in_transaction_session_timeout = '${seconds}s'; SET tcp_user_timeout = '${2 * seconds}s';
  SET tcp_keepalives_idle = ${seconds}; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 5`;

export function dataSourceOptions(url: string, pool: PoolOptions): DataSourceOptions {
  const { idleSeconds = USUAL_IDLE_SECONDS } = pool;
  // Whatever the server's defaults are. Events come in batches, so they too can afford the sync.
  const session = `
    SET synchronous_commit = on; SET timezone = 'UTC'; SET datestyle = 'ISO'; SET jit = off;
    SET statement_timeout = '${pool.statementTimeoutSeconds}s';
    ${giveUpAfter(idleSeconds)}`;
  return {
    type: 'postgres',
    url,
    applicationName: 'waypost',
    entities,
    migrations,
    migrationsTableName: 'waypost_migrations',
    installExtensions: false,
    poolSize: pool.size,
    connectTimeoutMS: 10_000,
    extra: {
      idleTimeoutMillis: 300_000,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      stream: pool.stream,
      types: parsers,
      onConnect: (client: Client) => client.query(session).then(() => pool.onConnect?.(client)),
    },
  };
}

class LateDataSource extends DataSource {
  /** Until it is initialised, every query then fails as in an outage, and not for want of its entity. */
  async prepare(): Promise<this> {
    await this.buildMetadatas();
    return this;
  }
}

/** TypeORM would turn each `Timestamp` into a Date in the process's zone, and has no setting against it. */
export function createDataSource(options: DataSourceOptions): LateDataSource {
  const dataSource = new LateDataSource(options);
  const { driver } = dataSource;
  for (const method of ['prepareHydratedValue', 'preparePersistentValue'] as const) {
    const convert: (value: unknown, column: ColumnMetadata) => unknown =
      driver[method].bind(driver);
    driver[method] = (value: unknown, column): unknown =>
      column.type === 'timestamp' ? value : convert(value, column);
  }
  return dataSource;
}
