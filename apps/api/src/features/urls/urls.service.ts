import { Injectable } from '@nestjs/common';
import { CacheService } from '@waypost/cache';
import { EventWriter } from '@waypost/events';
import type { Checkpoints } from '@waypost/observability';
import type { Caller } from '../../platform/access/caller';
import { ifSeen, requireManaged, seenBy } from '../../platform/access/policy';
import type { Page } from '../../platform/database/page';
import { found } from '../../platform/errors/client-error';
import { MOST_IDS } from './bulk.schemas';
import { urlKey } from './cache-keys';
import { CodesRepository } from './codes/codes.repository';
import { pick, type ShortAddress } from './codes/short-address';
import { hashPassword } from './password';
import { type UrlFilter, UrlPagesRepository } from './search/url-pages.repository';
import type { Url } from './url.entity';
import { UrlsRepository } from './urls.repository';
import type { UrlChanges } from './urls.schemas';
import { UrlWriter } from './writer/url-writer';

/** The rules for reading, changing and deleting a link. */
@Injectable()
export class UrlsService {
  constructor(
    private readonly urls: UrlsRepository,
    private readonly pages: UrlPagesRepository,
    private readonly codes: CodesRepository,
    private readonly writer: UrlWriter,
    private readonly cache: CacheService,
    private readonly events: EventWriter,
  ) {}

  async list(caller: Caller, filter: UrlFilter, page: Page): Promise<AsyncGenerator<Url[]>> {
    return this.pages.list(seenBy(caller), filter, page);
  }

  /** All of a user's links, so many at a time that one transaction can take them. */
  async *idsOf(userId: number): AsyncGenerator<number[]> {
    for (let after: number | undefined = -1; after !== undefined;) {
      const ids: number[] = await this.pages.idsOf(userId, { after, limit: MOST_IDS });
      if (ids.length > 0) yield ids;
      after = ids[MOST_IDS - 1];
    }
  }

  async get(caller: Caller, id: number): Promise<Url> {
    return found(ifSeen(caller, await this.urls.find(id)), 'URL');
  }

  async getToChange(caller: Caller, id: number): Promise<Url> {
    return requireManaged(caller, await this.urls.find(id));
  }

  /** The link that a visit to `place` would get, if the caller may see it. */
  async findAt(caller: Caller, place: ShortAddress): Promise<Url | undefined> {
    return ifSeen(caller, pick(await this.codes.near(place), place));
  }

  async getCached(caller: Caller, id: number, checkpoints: Checkpoints): Promise<Url> {
    const url = await this.cache.get(urlKey(id), () => this.urls.find(id), checkpoints);
    return found(ifSeen(caller, url), 'URL');
  }

  async update(caller: Caller, id: number, { password, ...fields }: UrlChanges): Promise<Url> {
    const known = await this.get(caller, id);
    if (password === undefined && Object.keys(fields).length === 0) return known;
    requireManaged(caller, known);
    const changes = { ...fields, password_hash: password && (await hashPassword(password)) };
    const url = await this.writer.transaction(async (write) => {
      const [locked] = await this.writer.lock(write, { id });
      await this.writer.updateAll(write, caller, [{ url: found(locked, 'URL'), changes }]);
      return found(await this.urls.find(id, write.transaction), 'URL');
    });
    // Clicks from before the limit count towards it, and some are still queued.
    if (known.max_visits === null && url.max_visits !== null) await this.events.letAllCatchUp();
    return url;
  }

  async delete(caller: Caller, id: number): Promise<void> {
    await this.getToChange(caller, id);
    await this.writer.transaction(async (write) => {
      const [url] = await this.writer.lock(write, { id });
      await this.writer.delete(write, caller, [found(url, 'URL')]);
    });
  }
}
