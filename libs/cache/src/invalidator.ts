import { Injectable, Logger, type OnModuleDestroy } from '@nestjs/common';
import { createBatcher, type OnServe } from '@waypost/async';
import { DataSource, type EntityManager } from 'typeorm';
import { CacheStore } from './cache-store';
import { EVERYTHING, type Invalidation } from './invalidation.entity';
import { InvalidationsRepository } from './invalidations.repository';

const DRAIN_INTERVAL_MS = 250;
/** A store that has missed changes for longer is no good for an outage. */
const MOST_BEHIND_MS = 1500;
const PAGE = 1000;
const MOST_UNREMOVED = 10_000;
/** Also clears a store that is not shared, which passes over EVERYTHING. */
const EVERYTHING_EVERYWHERE = '**';

/**
 * Keeps a cache with no expiry right. A trigger logs stale keys in the transaction that makes them
 * stale; the writer removes them from the store, and every worker drains what a writer left.
 */
@Injectable()
export class Invalidator implements OnServe, OnModuleDestroy {
  private drainedDuring: object | undefined;
  /** Keys that this process knows to be stale, and could not remove. */
  private readonly unremoved = new Set<string>();
  private origin: string | undefined;
  private drainedAt = -Infinity;
  private stopped = false;
  private timer: NodeJS.Timeout | undefined;
  private readonly logger = new Logger(Invalidator.name);
  private readonly finished = createBatcher<number, undefined>(
    async (ids) => {
      // Without Redis, leave word for a Redis that an earlier or later run may use.
      await (this.store.shared ? this.log.remove(ids) : this.log.collapse(ids));
      return [];
    },
    { size: PAGE, concurrency: 1 },
  );

  constructor(
    private readonly dataSource: DataSource,
    private readonly store: CacheStore,
    private readonly log: InvalidationsRepository,
  ) {}

  /** Whether the log has been drained since contact with the store was last lost. */
  get caughtUp(): boolean {
    return this.drainedDuring !== undefined && this.drainedDuring === this.store.contact;
  }

  onServe(): Promise<void> {
    return this.keepDraining();
  }

  onModuleDestroy(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  /** Runs `change` in a transaction, and then removes the keys that the trigger has logged for it. */
  async commit<T>(change: (transaction: EntityManager) => Promise<T>): Promise<T> {
    const [result, rows] = await this.dataSource.transaction(
      async (transaction) =>
        [await change(transaction), await this.log.loggedBy(transaction)] as const,
    );
    if (rows.length > 0 && !this.isOnlyForOutages)
      await this.apply(rows).catch((error: unknown) => this.leaveForNextDrain(error));
    return result;
  }

  /** For a writer with a transaction of its own. It removes what is in the log now. */
  async catchUp(): Promise<void> {
    const { shared } = this.store;
    if (this.isOnlyForOutages) return;
    try {
      let rows: Invalidation[];
      do await this.apply((rows = await this.log.oldest(PAGE, shared)));
      while (rows.length === PAGE);
    } catch (error) {
      this.leaveForNextDrain(error);
    }
  }

  /**
   * While the database is away its log cannot be read, and the store is all there is. So the store
   * is trusted again, less what a restart may have brought back and what is known to be stale.
   */
  async trustWithoutLog(): Promise<void> {
    const { contact, shared } = this.store;
    if (!contact || !shared || this.caughtUp) return;
    await this.store.recover();
    await this.remove([...this.unremoved]);
    this.drainedDuring = contact;
  }

  /** Called while the database answers, so that the store is never far behind when it stops. */
  async forgetIfBehind(): Promise<void> {
    if (this.isOnlyForOutages && performance.now() - this.drainedAt > MOST_BEHIND_MS)
      await this.store.clear();
  }

  /** Then the drain removes changed keys, and not the writer. A command with no Redis leaves them to the server. */
  get isOnlyForOutages(): boolean {
    return !this.store.shared && !this.store.readable;
  }

  private async keepDraining(): Promise<void> {
    await this.drain().catch((error: unknown) => this.leaveForNextDrain(error));
    if (!this.stopped) this.timer = setTimeout(() => void this.keepDraining(), DRAIN_INTERVAL_MS);
  }

  private async drain(): Promise<void> {
    const { contact, shared } = this.store;
    if (!contact) return;
    const startedAt = performance.now();
    if (!this.caughtUp) await this.store.recover();
    await this.checkOrigin();
    const known = [...this.unremoved];
    let rows: Invalidation[];
    do {
      rows = await this.log.oldest(PAGE, shared);
      // A long backlog takes a while, and the store is not to be read meanwhile.
      if (rows.length === PAGE || includesEverything(rows)) this.drainedDuring = undefined;
      // Should the database go now, any key may be in the rest of the log.
      if (rows.length === PAGE) {
        this.unremoved.add(EVERYTHING);
        known.push(EVERYTHING);
      }
      await this.apply(rows);
    } while (rows.length === PAGE);
    for (const key of known) this.unremoved.delete(key);
    // Other processes take rows out of the log too, and cannot reach this one's store.
    if (this.isOnlyForOutages && !(await this.log.listen((key) => void this.remove([key]))))
      await this.store.clear();
    this.drainedDuring = contact;
    this.drainedAt = startedAt;
  }

  /** A fail-over or a restore can undo changes, and no log tells which. */
  private async checkOrigin(): Promise<void> {
    const origin = await this.log.origin();
    const restart = origin === this.origin ? undefined : await this.log.noteRun();
    // Others may not have reached the restarted server yet, and the store is all that they have.
    if (restart) await this.store.carryOver(restart);
    if (!(await this.store.isFrom(origin))) {
      this.drainedDuring = undefined;
      // In case this is cut short, and the database goes.
      this.unremoved.add(EVERYTHING);
      await this.store.startOver(origin);
    }
    if (this.origin && this.origin !== origin && this.origin !== restart?.from)
      this.logger.warn('The database crashed, or was replaced or restored; the cache is cleared');
    this.origin = origin;
  }

  private async apply(rows: Invalidation[]): Promise<void> {
    await this.remove(rows.map((row) => row.key)).catch((error: unknown) => {
      for (const { key } of rows)
        this.unremoved.add(this.unremoved.size < MOST_UNREMOVED ? key : EVERYTHING);
      throw error;
    });
    await Promise.all(rows.map((row) => this.finished.load(row.id)));
  }

  private async remove(keys: string[]): Promise<void> {
    if (keys.includes(EVERYTHING) || keys.includes(EVERYTHING_EVERYWHERE)) await this.store.clear();
    for (let start = 0; start < keys.length; start += PAGE) {
      await this.store.remove(keys.slice(start, start + PAGE));
    }
  }

  /** The rows are still in the log, and outages are reported where they are detected. */
  private leaveForNextDrain(error: unknown): void {
    this.logger.debug(`Invalidation postponed: ${String(error)}`);
  }
}

function includesEverything(rows: Invalidation[]): boolean {
  return rows.some((row) => row.key === EVERYTHING);
}
