import { Injectable } from '@nestjs/common';
import { EventWriter } from '@waypost/events';
import type { Caller } from '../../../platform/access/caller';
import { may, seenBy } from '../../../platform/access/policy';
import { type SizedRow, mapChunks } from '../../../platform/database/chunks';
import type { LongList } from '../../../platform/input/list';
import { DomainDirectory } from '../../domains/domain-directory';
import { parseShortAddress } from '../codes/short-address';
import type { CountedUrl, Url } from '../url.entity';
import { toUrlView, type UrlFilters, type UrlQuery, type UrlView } from '../urls.schemas';
import { UrlsService } from '../urls.service';
import type { Criteria } from './url-conditions';
import { UrlPagesRepository } from './url-pages.repository';
import { UrlSearchRepository } from './url-search.repository';

/** Finds links, and presents them with their clicks. */
@Injectable()
export class UrlSearchService {
  constructor(
    private readonly domains: DomainDirectory,
    private readonly urls: UrlSearchRepository,
    private readonly rows: UrlPagesRepository,
    private readonly service: UrlsService,
    private readonly events: EventWriter,
  ) {}

  async present(url: Url): Promise<UrlView> {
    return (await this.presentAll([url], await this.urls.countsOf([url])))[0] as UrlView;
  }

  async presentCreated(caller: Caller, url: Url): Promise<UrlView> {
    return (await this.presentAllCreated(caller, [url]))[0] as UrlView;
  }

  /** The answer to a creation, which may be an existing link. Only a reader learns its clicks, or another person's name. */
  async presentAllCreated(caller: Caller, urls: Url[]): Promise<UrlView[]> {
    if (may(caller, 'read')) return this.presentAll(urls, await this.urls.countsOf(urls));
    const nameOf = ({ user_id }: Url) => (user_id === caller.userId ? caller.username : null);
    return this.presentAll(
      urls,
      urls.map((url) => ({ username: nameOf(url), clicks: 0, bot_clicks: 0 })),
    );
  }

  async presentWithLatestClicks(url: Url): Promise<UrlView> {
    await this.events.catchUp();
    return this.present(url);
  }

  presentPage(caller: Caller, page: SizedRow[]): AsyncGenerator<UrlView[]> {
    return mapChunks(this.rows.inChunks<CountedUrl>(page, seenBy(caller)), async (urls) => {
      const domainOf = await this.domains.ofUrls(urls);
      return urls.map((url) => toUrlView(url, domainOf(url)));
    });
  }

  /** What these filters leave of the caller's links. */
  async criteriaOf(caller: Caller, { domain, ...filters }: UrlFilters): Promise<Criteria> {
    const implied = filters.short_code ? this.domains.list.default.id : undefined;
    return {
      ...filters,
      reach: seenBy(caller),
      domain_id: domain ? (await this.domains.named(domain)).id : implied,
      named: (await this.namedBy(caller, filters.q?.trim() ?? ''))?.id,
    };
  }

  async list(caller: Caller, query: UrlQuery): Promise<LongList<UrlView>> {
    await this.events.catchUp();
    const urls = await this.urls.search({ ...query, ...(await this.criteriaOf(caller, query)) });
    const last = urls.length > query.limit ? urls[query.limit - 1] : undefined;
    return {
      items: this.presentPage(caller, urls.slice(0, query.limit)),
      next_cursor: last ? [last.sort_key ?? [], last.id].flat().join('_') : null,
    };
  }

  private async presentAll(urls: Url[], counts: Omit<CountedUrl, keyof Url>[]): Promise<UrlView[]> {
    const domainOf = await this.domains.ofUrls(urls);
    return urls.map((url, at) => toUrlView({ ...url, ...counts[at] } as CountedUrl, domainOf(url)));
  }

  /** The link of a pasted short URL, which may lack its scheme. */
  private async namedBy(caller: Caller, text: string): Promise<Url | undefined> {
    const place = parseShortAddress(
      /^https?:\/\//i.test(text) ? text : `http://${text}`,
      this.domains.list,
    );
    return place && this.service.findAt(caller, place);
  }
}
