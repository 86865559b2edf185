import { Injectable } from '@nestjs/common';
import { EventWriter } from '@waypost/events';
import type { Caller } from '../../platform/access/caller';
import { may, mayActFor, scopeOf } from '../../platform/access/policy';
import { type Head, mapPieces, noPieces } from '../../platform/database/pieces';
import type { LongList } from '../../platform/input/list';
import { DomainDirectory } from '../domains/domain-directory';
import { placeOf } from './place';
import { RanksJob } from './totals/ranks.job';
import { UrlSearchRepository } from './url-search.repository';
import type { CountedUrl, Url } from './url.entity';
import { UrlPagesRepository } from './url-pages.repository';
import { toUrlView, type UrlQuery, type UrlView } from './urls.schemas';
import { UrlsService } from './urls.service';

/** Finds links, and presents them with their clicks. */
@Injectable()
export class UrlSearchService {
  constructor(
    private readonly domains: DomainDirectory,
    private readonly urls: UrlSearchRepository,
    private readonly rows: UrlPagesRepository,
    private readonly service: UrlsService,
    private readonly events: EventWriter,
    private readonly ranks: RanksJob,
  ) {}

  async present(url: Url): Promise<UrlView> {
    const domainOf = await this.domains.ofUrls([url]);
    return toUrlView({ ...url, ...(await this.urls.countsOf(url)) }, domainOf(url));
  }

  /** The answer to a creation, which may be an existing link. Only a reader learns its clicks, or another person's name. */
  async presentCreated(caller: Caller, url: Url): Promise<UrlView> {
    if (may(caller, 'read')) return this.present(url);
    const domainOf = await this.domains.ofUrls([url]);
    const username = url.user_id === caller.userId ? caller.username : null;
    return toUrlView({ ...url, username, clicks: 0, bot_clicks: 0 }, domainOf(url));
  }

  async presentWithLatestClicks(url: Url): Promise<UrlView> {
    await this.events.catchUp();
    return this.present(url);
  }

  presentPage(caller: Caller, page: Head[]): AsyncGenerator<UrlView[]> {
    return mapPieces(this.rows.inPieces<CountedUrl>(page, scopeOf(caller)), async (urls) => {
      const domainOf = await this.domains.ofUrls(urls);
      return urls.map((url) => toUrlView(url, domainOf(url)));
    });
  }

  async list(caller: Caller, { domain, ...query }: UrlQuery): Promise<LongList<UrlView>> {
    if (query.user_id !== undefined && !mayActFor(caller, query.user_id))
      return { items: noPieces(), next_cursor: null };
    await this.events.catchUp();
    if (query.sort === 'clicks') await this.ranks.catchUp();
    const implied = query.short_code ? this.domains.list.default.id : undefined;
    const urls = await this.urls.search({
      ...query,
      user_id: scopeOf(caller) ?? query.user_id,
      domain_id: domain ? (await this.domains.named(domain)).id : implied,
      now: Date.now(),
      named: (await this.namedBy(caller, query.q?.trim() ?? ''))?.id,
    });
    const last = urls.length > query.limit ? urls[query.limit - 1] : undefined;
    return {
      items: this.presentPage(caller, urls.slice(0, query.limit)),
      next_cursor: last ? [last.sort_key ?? [], last.id].flat().join('_') : null,
    };
  }

  /** The link of a pasted short URL, which may lack its scheme. */
  private async namedBy(caller: Caller, text: string): Promise<Url | undefined> {
    const place = placeOf(/^https?:\/\//i.test(text) ? text : `http://${text}`, this.domains.list);
    return place && this.service.findAt(caller, place);
  }
}
