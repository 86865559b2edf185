import { Injectable } from '@nestjs/common';
import { InjectMetric, makeCounterProvider, makeGaugeProvider } from '@willsoto/nestjs-prometheus';
import type { Pool } from 'pg';
import { Counter, Gauge } from 'prom-client';
import { DataSource } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver';

/** There is none before the first connection. */
const poolOf = (dataSource: DataSource) =>
  (dataSource.driver as PostgresDriver).master as Pool | undefined;

export const poolMetricProviders = [
  makeGaugeProvider({
    name: 'database_pool_connections',
    help: 'Connections in the pool for requests',
    labelNames: ['state'],
    inject: [DataSource],
    collect(this: Gauge, dataSource: DataSource) {
      const { totalCount = 0, idleCount = 0 } = poolOf(dataSource) ?? {};
      this.set({ state: 'busy' }, totalCount - idleCount);
      this.set({ state: 'idle' }, idleCount);
    },
  }),
  makeGaugeProvider({ name: 'database_pool_waiting', help: 'Queries waiting for a connection' }),
  makeCounterProvider({
    name: 'database_pool_waits_total',
    help: 'Queries that found the pool full',
  }),
  makeCounterProvider({ name: 'database_pool_wait_seconds_total', help: 'Time that they waited' }),
];

/** The pool has no event for waiting, so the call that takes a connection is wrapped. */
@Injectable()
export class PoolMetrics {
  constructor(
    dataSource: DataSource,
    @InjectMetric('database_pool_waiting') waiting: Gauge,
    @InjectMetric('database_pool_waits_total') waits: Counter,
    @InjectMetric('database_pool_wait_seconds_total') waited: Counter,
  ) {
    const driver = dataSource.driver as PostgresDriver;
    const obtain = driver.obtainMasterConnection.bind(driver);
    driver.obtainMasterConnection = () => {
      const pool = poolOf(dataSource);
      if (!pool) return obtain();
      const free = pool.options.max - pool.totalCount + pool.idleCount;
      if (free > pool.waitingCount) return obtain();
      const since = performance.now();
      waits.inc();
      waiting.inc();
      return obtain().finally(() => {
        waiting.dec();
        waited.inc((performance.now() - since) / 1000);
      });
    };
  }
}
