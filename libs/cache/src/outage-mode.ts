import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { Invalidator } from './invalidator';
import { RedisConnection } from './redis-connection';

const INTERVAL_MS = 250;

/** Keeps the cache in use while the database is away, so that one slow reply is no total outage. */
@Injectable()
export class OutageMode implements OnModuleDestroy {
  private running = false;

  constructor(
    private readonly redis: RedisConnection,
    private readonly invalidator: Invalidator,
  ) {}

  setDatabaseAway(isAway: boolean): void {
    this.redis.indispensable = isAway;
    if (isAway && !this.running) void this.run();
    if (!isAway) void this.invalidator.forgetIfBehind();
  }

  onModuleDestroy(): void {
    this.setDatabaseAway(false);
  }

  /** Apart from the invalidator's own loop, which a frozen database holds up. */
  private async run(): Promise<void> {
    this.running = true;
    while (this.redis.indispensable) {
      // RedisConnection reports its own failures.
      await this.invalidator.trustWithoutLog().catch(() => undefined);
      await sleep(INTERVAL_MS, undefined, { ref: false });
    }
    this.running = false;
  }
}
