import { Global, Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { makeGaugeProvider } from '@willsoto/nestjs-prometheus';
import type { DataSourceOptions } from 'typeorm';
import { BACKGROUND } from '../../platform/database/pools';
import { WriteTransactions } from '../../platform/database/write-transactions';
import { ServiceSettings } from '../../platform/settings/settings';
import { AddressWatch } from './address-watch';
import { createDataSource, dataSourceOptions } from './data-source';
import { DatabaseWatch } from './database-watch';
import { PoolMetrics, poolMetricProviders } from './pool-metrics';
import { SlowQueryLogger } from './slow-query-logger';
import { DatabaseSockets } from './sockets';

@Global()
@Module({ providers: [DatabaseSockets], exports: [DatabaseSockets] })
class DatabaseSocketsModule {}

function pool(name: string | undefined, size: number, stream: 'forRequests' | 'forBackground') {
  return TypeOrmModule.forRootAsync({
    name,
    inject: [ServiceSettings, DatabaseSockets],
    dataSourceFactory: (options) => createDataSource(options as DataSourceOptions).prepare(),
    useFactory: (settings: ServiceSettings, sockets: DatabaseSockets) => ({
      name,
      retryAttempts: 0,
      // By `connect`, so that a worker can start without the database.
      manualInitialization: true,
      maxQueryExecutionTime: settings.slowQueryMs,
      logger: new SlowQueryLogger(),
      ...dataSourceOptions(settings.databaseUrl, {
        size,
        statementTimeoutSeconds: settings.requestTimeoutSeconds,
        idleSeconds: settings.idleTransactionSeconds,
        stream: sockets[stream],
        onConnect: sockets.noteServer,
      }),
    }),
  });
}

@Global()
@Module({
  imports: [
    DatabaseSocketsModule,
    pool(undefined, 20, 'forRequests'),
    // For the event writer, the invalidation log, the list of domains, the daily secret, webhooks and the watch.
    pool(BACKGROUND, 5, 'forBackground'),
  ],
  providers: [
    WriteTransactions,
    DatabaseWatch,
    AddressWatch,
    PoolMetrics,
    ...poolMetricProviders,
    makeGaugeProvider({ name: 'database_up', help: '1 while PostgreSQL answers and takes writes' }),
  ],
  exports: [WriteTransactions, DatabaseWatch],
})
export class DatabaseModule {}
