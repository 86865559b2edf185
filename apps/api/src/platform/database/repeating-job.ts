import { Logger, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { isOutage } from './faults';

/** Background work on the database. One run ends before the next is planned. */
export abstract class RepeatingJob implements OnApplicationBootstrap, OnModuleDestroy {
  protected abstract readonly intervalMs: number;
  /** Set by a worker for jobs that a command must not run, such as those that call other servers. */
  serving = false;
  protected stopped = false;
  private timer: NodeJS.Timeout | undefined;

  protected abstract work(): Promise<void>;

  onApplicationBootstrap(): void {
    void this.run();
  }

  onModuleDestroy(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  protected report(error: unknown): void {
    // DatabaseWatch reports outages.
    if (!this.stopped && !isOutage(error)) new Logger(this.constructor.name).error(error);
  }

  private async run(): Promise<void> {
    await this.work().catch((error: unknown) => this.report(error));
    if (!this.stopped) this.timer = setTimeout(() => void this.run(), this.intervalMs);
  }
}
