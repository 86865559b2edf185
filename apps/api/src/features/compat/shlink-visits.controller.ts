import { Controller, Get, Param, Req, UseFilters } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { Request } from 'express';
import { Caller, Who } from '../../platform/access/caller';
import { seenBy } from '../../platform/access/policy';
import { ClientError } from '../../platform/errors/client-error';
import { parse } from '../../platform/input/fields';
import { ClickListService } from '../analytics/single-clicks/click-list.service';
import { QueryLimiter } from '../analytics/stats/query-limiter';
import { TagsService } from '../urls/tags/tags.service';
import { tagFilter } from '../urls/url-fields';
import { CompatService } from './compat.service';
import { NumberedPagesRepository } from './numbered-pages.repository';
import { ShlinkAddresses } from './shlink-addresses';
import { queryOf, ShlinkErrors, ShlinkProblem } from './shlink-request';
import { toVisit } from './shlink-visit';
import {
  boundsOfPage,
  paginationOf,
  tagStatsQuery,
  toSummary,
  visitsQuery,
} from './shlink.schemas';

const TAG_ORDERS = {
  tag: 'name',
  shortUrlsCount: 'links',
  visits: 'visits',
  nonBotVisits: 'clicks',
} as const;

/** Shlink's figures and lists of visits. */
@ApiExcludeController()
@UseFilters(ShlinkErrors)
@Controller('rest/v3')
export class ShlinkVisitsController {
  constructor(
    private readonly links: CompatService,
    private readonly addresses: ShlinkAddresses,
    private readonly totals: NumberedPagesRepository,
    private readonly tags: TagsService,
    private readonly limiter: QueryLimiter,
    private readonly clicks: ClickListService,
  ) {}

  @Get('visits')
  async overview(@Who() caller: Caller) {
    await this.limiter.catchUp();
    const { clicks, bots } = await this.totals.sums(seenBy(caller));
    return { visits: { nonOrphanVisits: toSummary(clicks, bots), orphanVisits: toSummary(0, 0) } };
  }

  @Get('tags/stats')
  async ofTags(@Who() caller: Caller, @Req() request: Request) {
    const query = parse(tagStatsQuery, queryOf(request));
    const [order, direction] = query.orderBy.split('-') as [keyof typeof TAG_ORDERS, string];
    const page = {
      ...boundsOfPage(query),
      order: TAG_ORDERS[order],
      ascending: direction === 'ASC',
    };
    await this.limiter.catchUp();
    const read = (offset: number) =>
      this.totals.byTag(seenBy(caller), query.searchTerm ?? '', { ...page, offset });
    const rows = await read(page.offset);
    // Past the last page, no row carries the total.
    const [first] = rows.length > 0 || page.offset === 0 ? rows : await read(0);
    const data = rows.map(({ name, links, clicks, bots }) => ({
      tag: name,
      shortUrlsCount: links,
      visitsSummary: toSummary(clicks, bots),
    }));
    return { tags: { data, pagination: paginationOf(query, data.length, first?.total ?? 0) } };
  }

  @Get('visits/non-orphan')
  all(@Who() caller: Caller, @Req() request: Request) {
    return this.list(caller, request, {});
  }

  /** Visits that find no link are not recorded. */
  @Get('visits/orphan')
  orphans(@Req() request: Request) {
    return {
      visits: { data: [], pagination: paginationOf(parse(visitsQuery, queryOf(request)), 0, 0) },
    };
  }

  @Get('short-urls/*code/visits')
  async ofLink(@Who() caller: Caller, @Req() request: Request) {
    const { id } = await this.addresses.at(request, (place) => this.links.get(caller, place));
    return this.list(caller, request, { ids: [id] });
  }

  @Get('tags/:tag/visits')
  async ofTag(@Who() caller: Caller, @Req() request: Request, @Param('tag') name: string) {
    const tag = tagFilter.safeParse(name).data;
    if (!tag || (await this.tags.count(caller, tag, seenBy(caller))) === 0)
      throw new ShlinkProblem(404, 'tag-not-found', 'No link has this tag', { tag: name });
    return this.list(caller, request, { tag });
  }

  @Get('domains/:host/visits')
  async ofDomain(@Who() caller: Caller, @Req() request: Request, @Param('host') authority: string) {
    const { id } = await this.addresses.domainOf(request, authority).catch((error: unknown) => {
      throw error instanceof ClientError
        ? new ShlinkProblem(404, 'domain-not-found', 'There is no such domain', { authority })
        : error;
    });
    return this.list(caller, request, { domainId: id });
  }

  /** No hub. Shlink's answer for that is a failure, which its client would show in the console. */
  @Get('mercure-info')
  hub() {
    return { token: '', mercureHubUrl: '' };
  }

  private async list(
    caller: Caller,
    request: Request,
    links: { ids?: number[]; tag?: string; domainId?: number },
  ) {
    const query = parse(visitsQuery, queryOf(request));
    const { startDate, endDate, domain, excludeBots } = query;
    const domainId =
      domain === undefined ? undefined : (await this.addresses.domainOf(request, domain)).id;
    // Shlink's end includes its second.
    const span = {
      from: Date.parse(`${startDate ?? '0001-01-01T00:00:00'}Z`),
      to: Date.parse(`${endDate ?? '9999-12-30T00:00:00'}Z`) + 1000,
    };
    const selection = { domainId, ...links, reach: seenBy(caller), withoutBots: excludeBots };
    const { items, total } = await this.clicks.numbered(selection, span, boundsOfPage(query));
    return {
      visits: { data: items.map(toVisit), pagination: paginationOf(query, items.length, total) },
    };
  }
}
