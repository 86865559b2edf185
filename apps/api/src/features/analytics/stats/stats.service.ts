import { Injectable } from '@nestjs/common';
import { BOT } from '@waypost/visitors';
import type { Caller } from '../../../platform/access/caller';
import { seenBy } from '../../../platform/access/policy';
import { DomainDirectory } from '../../domains/domain-directory';
import { shortUrl } from '../../urls/codes/short-link-path';
import { UrlsService } from '../../urls/urls.service';
import { breakdownOf } from './breakdowns';
import { nameDestinations } from './destinations';
import type { Filters, VisitorFilters } from './filters.schemas';
import { clockAt } from './period-starts';
import { type Periods, periodsBefore, periodsOf } from './periods';
import { QueryLimiter } from './query-limiter';
import type { Selection } from './selection';
import { Selections } from './selections';
import { type Figures, StatsRepository } from './stats.repository';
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
import { SCANS, UNIQUE, WITHOUT_DETAIL } from './tally';

@Injectable()
export class StatsService {
  constructor(
    private readonly domains: DomainDirectory,
    private readonly stats: StatsRepository,
    private readonly urls: UrlsService,
    private readonly limiter: QueryLimiter,
    private readonly selections: Selections,
  ) {}

  async ofUrl(
    caller: Caller,
    id: number,
    query: StatsQuery,
    filters: VisitorFilters,
  ): Promise<UrlStats> {
    const url = await this.urls.get(caller, id);
    const selection = { ...filters, ids: [id] };
    const [periods, before] = rangesOf(query);
    return this.limiter.run(async (runQuery) => {
      const figures = await this.stats.figures(runQuery, selection, periods);
      const stats = toStats(figures, periods);
      const byDigest = breakdownOf(figures.tally, 'destinations');
      const former = await this.stats.formerDestinations(
        id,
        byDigest.map(({ name }) => name),
      );
      return {
        ...stats,
        destinations: nameDestinations(stats.clicks, byDigest, url, former, seenBy(caller)),
        previous: before && toStats(await this.stats.figures(runQuery, selection, before), before),
      };
    });
  }

  async overall(
    caller: Caller,
    query: OverallQuery,
    filters: Filters,
    report?: Selection['report'],
  ): Promise<OverallStats> {
    const [periods, before] = rangesOf(query);
    const selection = { ...(await this.selections.of(caller, query, filters)), report };
    return this.limiter.run(
      async (runQuery) => {
        const stats = await this.toOverall(
          await this.stats.figures(runQuery, selection, periods, query.top),
          periods,
        );
        if (!before) return stats;
        const ids = stats.top_urls.map(({ id }) => id);
        const earlier = await this.stats.figures(runQuery, selection, before, query.top, ids);
        return {
          ...stats,
          top_urls: stats.top_urls.map((url) => ({
            ...url,
            previous_clicks: earlier.wanted[url.id] ?? 0,
          })),
          previous: await this.toOverall(earlier, before),
        };
      },
      { isOutsider: report !== undefined },
    );
  }

  async trends(caller: Caller, { ids, tz }: TrendsQuery): Promise<Trends> {
    const from = clockAt(Date.now(), tz)
      .minus({ days: TREND_DAYS - 1 })
      .toFormat('yyyy-MM-dd');
    const periods = periodsOf({ from, tz, interval: 'day' }, Date.now());
    const selection = { ids: ids.split(',').map(Number), reach: seenBy(caller) };
    const rows = await this.limiter.run((runQuery) =>
      this.stats.seriesOf(runQuery, selection, periods),
    );
    return {
      days: periods.starts.map(toTime),
      items: rows.map(({ id, series }) => ({
        id,
        clicks: periods.starts.map((_, at) => series[at + 1] ?? 0),
      })),
    };
  }

  private async toOverall(figures: Figures, periods: Periods): Promise<OverallStats> {
    const { tally, top, linked } = figures;
    const [stats, domainOf] = [toStats(figures, periods), await this.domains.ofUrls(top)];
    return {
      ...stats,
      utm_sources: breakdownOf(tally, 'utm_sources'),
      utm_mediums: breakdownOf(tally, 'utm_mediums'),
      utm_campaigns: breakdownOf(tally, 'utm_campaigns'),
      deleted_link_clicks: stats.clicks - linked,
      top_urls: top.map(({ domain_id, ...url }) => ({
        ...url,
        short_url: shortUrl(url.short_code, domainOf({ domain_id })),
      })),
    };
  }
}

function rangesOf(query: StatsQuery): [Periods, Periods | undefined] {
  const periods = periodsOf(query, Date.now());
  return [periods, query.compare && periodsBefore(query, periods)];
}

const toTime = (milliseconds: number): string =>
  new Date(milliseconds).toISOString().replace('.000', '');

function toStats({ tally, series }: Figures, periods: Periods): Stats {
  return {
    from: toTime(periods.from),
    to: toTime(periods.to),
    clicks: Object.values(series).reduce((sum, clicks) => sum + clicks, 0),
    unique_clicks: tally[UNIQUE] ?? 0,
    scans: tally[SCANS] ?? 0,
    bot_clicks: tally[BOT] ?? 0,
    clicks_without_detail: tally[WITHOUT_DETAIL] ?? 0,
    series: periods.starts.map((start, at) => ({
      start: toTime(start),
      clicks: series[at + 1] ?? 0,
    })),
    referrers: breakdownOf(tally, 'referrers'),
    countries: breakdownOf(tally, 'countries'),
    browsers: breakdownOf(tally, 'browsers'),
    systems: breakdownOf(tally, 'systems'),
    devices: breakdownOf(tally, 'devices'),
  };
}
