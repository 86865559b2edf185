import { Injectable } from '@nestjs/common';
import { DateTime } from 'luxon';
import type { Caller } from '../../platform/access/caller';
import { scopeOf } from '../../platform/access/policy';
import { DomainDirectory } from '../domains/domain-directory';
import { shortUrl } from '../urls/short-link-path';
import { UrlsService } from '../urls/urls.service';
import type { Subject } from './click-stats.entity';
import { CatchUp } from './catch-up';
import { nameDestinations } from './destinations';
import { groupScope } from './groups';
import { type Periods, periodsBefore, periodsOf } from './periods';
import { StatsRepository } from './stats.repository';
import {
  type OverallQuery,
  type OverallStats,
  type Stats,
  type StatsQuery,
  TREND_DAYS,
  type Trends,
  type TrendsQuery,
  type UrlStats,
} from './stats.schemas';
import { Tally } from './tally';

const toTime = (milliseconds: number): string =>
  new Date(milliseconds).toISOString().replace('.000', '');

@Injectable()
export class StatsService {
  constructor(
    private readonly domains: DomainDirectory,
    private readonly stats: StatsRepository,
    private readonly urls: UrlsService,
    private readonly catchUp: CatchUp,
  ) {}

  async ofUrl(caller: Caller, id: number, query: StatsQuery): Promise<UrlStats> {
    const url = await this.urls.get(caller, id);
    const periods = periodsOf(query, Date.now());
    const earlier = query.compare && periodsBefore(query, periods);
    await this.catchUp.on('sums');
    const [stats, tally] = await this.read(['link'], id, periods);
    const digests = tally.list('destinations').map(({ name }) => name);
    const former = await this.stats.formerDestinations(id, digests);
    const before = earlier && (await this.read(['link'], id, earlier));
    return { ...stats, destinations: nameDestinations(tally, url, former), previous: before?.[0] };
  }

  async overall(caller: Caller, query: OverallQuery): Promise<OverallStats> {
    const userId = scopeOf(caller);
    const periods = periodsOf(query, Date.now());
    const before = query.compare && periodsBefore(query, periods);
    const tag = query.tag || undefined;
    const domain = query.domain ? await this.domains.named(query.domain) : undefined;
    const isGroup = Boolean(domain ?? tag);
    await this.catchUp.on(isGroup ? 'groups' : 'sums');
    if (tag && !domain) await this.domains.refresh();
    const scopes: Subject['scope'][] = isGroup
      ? (domain ? [domain] : this.domains.list.all).map(({ id }) => groupScope(id, tag))
      : [userId === null ? 'all' : 'user'];

    const readWithTop = async (range: Periods) => {
      const [[stats], top] = await Promise.all([
        this.read(scopes, userId ?? 0, range),
        this.stats.topUrls({ userId, domainId: domain?.id, tag }, range, query.top),
      ]);
      const domainOf = await this.domains.ofUrls(top);
      const top_urls = top.map(({ domain_id, ...url }) => ({
        ...url,
        short_url: shortUrl(url.short_code, domainOf({ domain_id })),
      }));
      return { ...stats, top_urls };
    };
    const stats = await readWithTop(periods);
    if (!before) return stats;

    const totals = await this.stats.totalsOf(
      stats.top_urls.map(({ id }) => id),
      before,
    );
    const top_urls = stats.top_urls.map((url) => ({
      ...url,
      previous_clicks: totals.find(({ id }) => id === url.id)?.clicks ?? 0,
    }));
    return { ...stats, top_urls, previous: await readWithTop(before) };
  }

  async trends(caller: Caller, { ids, tz }: TrendsQuery): Promise<Trends> {
    const from = DateTime.now()
      .setZone(tz)
      .minus({ days: TREND_DAYS - 1 })
      .toFormat('yyyy-MM-dd');
    const periods = periodsOf({ from, tz, interval: 'day' }, Date.now());
    await this.catchUp.on('sums');
    const rows = await this.stats.seriesOf(ids.split(',').map(Number), scopeOf(caller), periods);
    return {
      days: periods.starts.map(toTime),
      items: rows.map(({ id, clicks }) => ({
        id,
        clicks: periods.starts.map((_, at) => clicks[at + 1] ?? 0),
      })),
    };
  }

  private async read(
    scopes: Subject['scope'][],
    owner: number,
    periods: Periods,
  ): Promise<[Stats, Tally]> {
    const { figures, series } = await this.stats.read(scopes, owner, periods);
    const tally = new Tally();
    tally.addStored(figures[0]);
    const byPeriod = new Map(series.map(({ period, clicks }) => [period, clicks]));
    const stats = {
      from: toTime(periods.from),
      to: toTime(periods.to),
      clicks: tally.clicks,
      bot_clicks: tally.botClicks,
      series: periods.starts.map((start, at) => ({
        start: toTime(start),
        clicks: byPeriod.get(at + 1) ?? 0,
      })),
      referrers: tally.list('referrers'),
      countries: tally.list('countries'),
      browsers: tally.list('browsers'),
      systems: tally.list('systems'),
      devices: tally.list('devices'),
    };
    return [stats, tally];
  }
}
