import { Injectable } from '@nestjs/common';
import { createBatcher, gather } from '@waypost/async';
import { atScrape, type Checkpoints } from '@waypost/observability';
import { InjectMetric } from '@willsoto/nestjs-prometheus';
import { Counter } from 'prom-client';
import { CacheStore } from './cache-store';
import { Invalidator } from './invalidator';
import { MemoryStore } from './memory.store';

type Loader<T> = () => Promise<T | undefined>;

/** Cache-aside reads. A fault in the cache never reaches the caller, and absence is not cached. */
@Injectable()
export class CacheService {
  /** One read for each turn of the event loop. */
  private readonly read = gather(async (keys: string[]) => {
    const found = new Map<string, unknown>(keys.map((key) => [key, undefined]));
    const distinct = [...found.keys()];
    const values = await this.store.read(distinct).catch(() => []);
    distinct.forEach((key, at) => found.set(key, values[at]));
    return found;
  }, setImmediate);
  private readonly leases = createBatcher<string, string | undefined>((keys) =>
    this.store.lease(keys).catch(() => []),
  );
  private readonly loading = new Map<string, Promise<object | undefined>>();
  private hits = 0;

  constructor(
    private readonly store: CacheStore,
    private readonly invalidator: Invalidator,
    @InjectMetric('cache_hits_total') hits: Counter,
    @InjectMetric('cache_misses_total') private readonly misses: Counter,
  ) {
    atScrape(hits, () => hits.inc(this.hits));
  }

  get active(): boolean {
    return this.store.readable && this.invalidator.caughtUp;
  }

  /** Whether what is loaded is kept, if only for an outage. */
  private get keeps(): boolean {
    return this.invalidator.caughtUp && (this.store.readable || !this.store.shared);
  }

  /** Without Redis, kept values spare the database only while no other process can change them. */
  async setSoleProcess(sole: boolean): Promise<void> {
    if (this.store instanceof MemoryStore) await this.store.setSoleProcess(sole);
  }

  /** The result may be shared with other callers, and must not be changed. */
  get<T extends object>(
    key: string,
    load: Loader<T>,
    checkpoints: Checkpoints,
  ): Promise<T | undefined> {
    if (!this.active) return this.miss(key, load, checkpoints);
    return this.read(key).then((found) => {
      const cached = found.get(key) as T | undefined;
      if (cached === undefined) return this.miss(key, load, checkpoints);
      this.hits++;
      checkpoints.mark('cache_get');
      return cached;
    });
  }

  /**
   * Lets `decide` answer from what is cached now under several keys, all read at once. It is a hit
   * if it does. Nothing is loaded.
   */
  async peek<Answer>(
    keys: string[],
    decide: (cached: unknown[]) => Answer | undefined,
    checkpoints: Checkpoints,
  ): Promise<Answer | undefined> {
    const [found] = this.active ? await Promise.all(keys.map(this.read)) : [];
    const answer = decide(keys.map((key) => found?.get(key)));
    if (answer === undefined) this.misses.inc();
    else this.hits++;
    checkpoints.mark('cache_get');
    return answer;
  }

  /** For when the database has failed: like `peek`, from what was kept for that. It throws `error` if that does not do. */
  async fallBack<Answer>(
    error: unknown,
    keys: string[],
    decide: (kept: unknown[]) => Answer | undefined,
  ): Promise<Answer> {
    const answer = this.invalidator.isOnlyForOutages
      ? decide(await this.store.read(keys))
      : undefined;
    if (answer === undefined) throw error;
    return answer;
  }

  /** Whether it is worth loading this key only to have it kept. */
  async wants(key: string): Promise<boolean> {
    return this.active || (this.keeps && (await this.store.read([key]))[0] === undefined);
  }

  private miss<T extends object>(
    key: string,
    load: Loader<T>,
    checkpoints: Checkpoints,
  ): Promise<T | undefined> {
    return this.loadAndFill(key, load, checkpoints).catch((error: unknown) =>
      this.fallBack(error, [key], ([kept]) => kept as T | undefined),
    );
  }

  private async loadAndFill<T extends object>(
    key: string,
    load: Loader<T>,
    checkpoints: Checkpoints,
  ): Promise<T | undefined> {
    this.misses.inc();
    const lease = this.keeps ? await this.leases.load(key) : undefined;
    checkpoints.mark('cache_get');

    // Only holders of the same lease share a query: no invalidation lies between them.
    const flight = `${String(lease)} ${key}`;
    const running = this.loading.get(flight) as Promise<T | undefined> | undefined;
    const query = running ?? load();
    const fills = lease !== undefined && !running;
    if (fills) this.loading.set(flight, query);
    const value = await query.finally(() => {
      if (fills) this.loading.delete(flight);
      checkpoints.mark('db_read');
    });

    if (fills && value !== undefined) {
      await this.store.fill(key, value, lease).catch(() => undefined);
      checkpoints.mark('cache_set');
    }
    return value;
  }
}
