import { Injectable, Logger, type OnModuleDestroy } from '@nestjs/common';
import { InjectDataSource } from '@nestjs/typeorm';
import { DeadlineError, withDeadline } from '@waypost/async';
import { OutageMode } from '@waypost/cache';
import { InjectMetric } from '@willsoto/nestjs-prometheus';
import { Gauge } from 'prom-client';
import { DataSource } from 'typeorm';
import { BACKGROUND } from '../../platform/database/pools';
import { isReadOnly } from '../../platform/database/read-only';
import { LaterSchemaError, refuseLaterSchema } from './schema-state';
import { DatabaseSockets } from './sockets';

const INTERVAL_MS = 500;
const SILENCE_MS = 3000;

type State = 'up' | 'read-only' | 'away';

/** Notices a server that is read-only, frozen, cut off, or migrated by a later release. Only the first refuses anything. */
@Injectable()
export class DatabaseWatch implements OnModuleDestroy {
  private state: State = 'up';
  private started: Promise<void> | undefined;
  private stopped = false;
  private timer: NodeJS.Timeout | undefined;
  private readonly logger = new Logger(DatabaseWatch.name);

  constructor(
    @InjectDataSource(BACKGROUND) private readonly dataSource: DataSource,
    private readonly sockets: DatabaseSockets,
    private readonly cache: OutageMode,
    @InjectMetric('database_up') private readonly gauge: Gauge,
  ) {}

  get up(): boolean {
    return this.state === 'up';
  }

  /** Resolves once the state is known. */
  start(): Promise<void> {
    return (this.started ??= this.probe());
  }

  onModuleDestroy(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  private async probe(): Promise<void> {
    try {
      this.enter(await withDeadline(this.ask(), SILENCE_MS));
      this.sockets.silent = false;
    } catch (error) {
      this.enter('away', String(error));
      if (error instanceof DeadlineError || error instanceof LaterSchemaError) {
        this.sockets.silent = true;
        this.sockets.abortAll();
      }
    }
    if (!this.stopped) this.timer = setTimeout(() => void this.probe(), INTERVAL_MS);
  }

  private async ask(): Promise<State> {
    await refuseLaterSchema((sql) => this.dataSource.query(sql));
    return (await isReadOnly(this.dataSource)) ? 'read-only' : 'up';
  }

  private enter(state: State, cause = 'it refuses every write'): void {
    if (state !== this.state && !this.stopped) {
      if (state === 'up') this.logger.log('PostgreSQL is back');
      else this.logger.error(`PostgreSQL is ${state}: ${cause}`);
    }
    this.state = state;
    this.cache.setDatabaseAway(state === 'away');
    this.gauge.set(Number(this.up));
  }
}
