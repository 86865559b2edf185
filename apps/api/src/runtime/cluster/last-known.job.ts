import { Injectable } from '@nestjs/common';
import { RedisConnection } from '@waypost/cache';
import { JournalKeeper } from '@waypost/events';
import { DomainDirectory } from '../../features/domains/domain-directory';
import type { DomainList } from '../../features/domains/domain-list';
import type { Domain } from '../../features/domains/domains.schemas';
import { LAST_KNOWN_KEY } from '../../features/urls/cache-keys';
import { RepeatingJob } from '../../platform/database/repeating-job';
import { DatabaseWatch } from '../database/database-watch';

/** What a worker needs from PostgreSQL to serve cached links, and to keep their clicks. */
interface LastKnown {
  database: string;
  domains: Domain[];
}

/** Keeps that in Redis, for a worker that starts in an outage. */
@Injectable()
export class LastKnownJob extends RepeatingJob {
  protected readonly intervalMs = 500;
  private written: DomainList | undefined;

  constructor(
    private readonly redis: RedisConnection,
    private readonly domains: DomainDirectory,
    private readonly journals: JournalKeeper,
    private readonly watch: DatabaseWatch,
  ) {
    super();
  }

  /** Readies this worker to serve from the cache. False if Redis has nothing for that. */
  async recall(): Promise<boolean> {
    const known = await this.redis
      .run(({ store }) => store.get<LastKnown>(LAST_KNOWN_KEY))
      .catch(() => undefined);
    if (!known) return false;
    this.domains.startWith(known.domains);
    await this.journals.start(known.database);
    await this.watch.start();
    return true;
  }

  protected async work(): Promise<void> {
    const [{ list }, { database }] = [this.domains, this.journals];
    if (!this.redis.session || !this.watch.up || !database) return;
    await this.redis
      .run(async ({ client }) => {
        if (list === this.written && (await client.exists(LAST_KNOWN_KEY))) return;
        await client.set(
          LAST_KNOWN_KEY,
          JSON.stringify({ database, domains: list.all } satisfies LastKnown),
        );
        this.written = list;
      })
      // The connection reports its own failures.
      .catch(() => undefined);
  }
}
