import { Injectable } from '@nestjs/common';
import { CacheService, Invalidator } from '@waypost/cache';
import { EventWriter } from '@waypost/events';
import type { Checkpoints } from '@waypost/observability';
import type { EntityManager } from 'typeorm';
import type { Caller } from '../../platform/access/caller';
import { ifSeen, requireManaged, seenBy } from '../../platform/access/policy';
import type { Page } from '../../platform/database/page';
import { found } from '../../platform/errors/client-error';
import { MOST_IDS } from './bulk.schemas';
import { keysOf, urlKey } from './cache-keys';
import { CodesRepository } from './codes.repository';
import { pick, type Place } from './place';
import { UrlEditor } from './url-editor';
import { changeEvent } from './url-writes';
import { type UrlFilter, UrlPagesRepository } from './url-pages.repository';
import type { Url } from './url.entity';
import { type UrlIdentity, UrlsRepository } from './urls.repository';
import type { UrlChanges } from './urls.schemas';

type DeleteUrls = (column: 'id' | 'user_id', values: number[]) => Promise<UrlIdentity[]>;

/** The rules for reading, changing and deleting a link. */
@Injectable()
export class UrlsService {
  constructor(
    private readonly urls: UrlsRepository,
    private readonly pages: UrlPagesRepository,
    private readonly codes: CodesRepository,
    private readonly editor: UrlEditor,
    private readonly cache: CacheService,
    private readonly invalidator: Invalidator,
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

  /** Once every replica has stored what it has queued, or those changes would bring the names back. */
  async prepareToErase(): Promise<(transaction: EntityManager, userId: number) => Promise<void>> {
    await this.events.letAllCatchUp();
    return (transaction, userId) => this.urls.eraseActor(transaction, userId);
  }

  /** The link that a visit to `place` would get, if the caller may see it. */
  async findAt(caller: Caller, place: Place): Promise<Url | undefined> {
    return ifSeen(caller, pick(await this.codes.near(place), place));
  }

  async getCached(caller: Caller, id: number, checkpoints: Checkpoints): Promise<Url> {
    const url = await this.cache.get(urlKey(id), () => this.urls.find(id), checkpoints);
    return found(ifSeen(caller, url), 'URL');
  }

  async update(caller: Caller, id: number, changes: UrlChanges): Promise<Url> {
    const url = await this.get(caller, id);
    return Object.keys(changes).length === 0 ? url : this.editor.update(caller, url, changes);
  }

  delete(caller: Caller, id: number): Promise<void> {
    return this.deleteWith(caller, async (transaction, deleteUrls) => {
      requireManaged(caller, await this.urls.lock(transaction, id));
      return deleteUrls('id', [id]);
    });
  }

  /** The one way to delete links, so that none misses its invalidation or its event. */
  async deleteWith(
    caller: Caller,
    work: (transaction: EntityManager, deleteUrls: DeleteUrls) => Promise<UrlIdentity[]>,
  ): Promise<void> {
    const deleted = await this.invalidator.commit(
      (transaction) => work(transaction, (...which) => this.urls.deleteBy(transaction, ...which)),
      (urls) => urls.flatMap(keysOf),
    );
    await this.events.recordAll(
      deleted.map((url) => changeEvent(caller, 'deleted', url, { short_code: url.short_code })),
    );
  }
}
