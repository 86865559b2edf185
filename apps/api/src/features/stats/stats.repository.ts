import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import {
  ClickStats,
  type Figures,
  QUARTER_MS,
  QUARTERS_A_DAY,
  type Subject,
} from './click-stats.entity';
import type { FormerDestination } from './former-destination.entity';
import type { Periods } from './periods';
import type { TopUrl } from './stats.schemas';
import { MOST_NAMES, OPEN_MARKS, OTHER } from './tally';

export interface Selection {
  userId: number | null;
  domainId: number | undefined;
  tag: string | undefined;
}

/** The fewest rows that cover a range: whole UTC days, and quarter-hours at either end. */
const COVERING = `(span = ${QUARTERS_A_DAY} AND quarter >= $2 AND quarter < $3
  OR span = 1 AND quarter >= $1 AND quarter < $2 OR span = 1 AND quarter >= $3 AND quarter < $4)`;

/** Years of rows can hold a million names. Adding them up in the service would hold up redirects. */
const SUMS = `
  WITH covered AS (SELECT clicks, bot_clicks, breakdown FROM click_stats WHERE scope = ANY($5) AND owner = $6 AND ${COVERING}
  ), named AS (
    SELECT key COLLATE "C" AS name, sum(value::bigint) AS clicks FROM covered, json_each_text(breakdown) GROUP BY 1
  ), kept AS (
    SELECT * FROM named WHERE left(name, 2) <> ALL($7) UNION ALL
    SELECT largest.* FROM unnest($7::text[]) AS mark, LATERAL (
      SELECT * FROM named WHERE starts_with(name, mark) AND name <> mark || '${OTHER}'
      ORDER BY clicks DESC, name LIMIT ${MOST_NAMES}
    ) largest
  ), rest AS (
    SELECT left(name, 2) || '${OTHER}', sum(clicks) FROM (TABLE named UNION ALL SELECT name, -clicks FROM kept) unkept
    GROUP BY left(name, 2) HAVING sum(clicks) <> 0
  )
  SELECT coalesce(sum(clicks), 0)::bigint AS clicks, coalesce(sum(bot_clicks), 0)::bigint AS bot_clicks,
    (SELECT coalesce(json_object_agg(name, clicks), '{}') FROM (TABLE kept UNION ALL TABLE rest) listed) AS breakdown
  FROM covered`;

function cover({ from, to }: Periods): number[] {
  const [first, end] = [from / QUARTER_MS, to / QUARTER_MS];
  const firstDay = Math.min(Math.ceil(first / QUARTERS_A_DAY) * QUARTERS_A_DAY, end);
  const endOfDays = Math.max(Math.floor(end / QUARTERS_A_DAY) * QUARTERS_A_DAY, firstDay);
  return [first, firstDay, endOfDays, end];
}

function quartersOf({ from, to, starts }: Periods): [number, number, number[]] {
  return [
    from / QUARTER_MS,
    to / QUARTER_MS,
    starts.map((start) => Math.floor(start / QUARTER_MS)),
  ];
}

@Injectable()
export class StatsRepository {
  constructor(@InjectRepository(ClickStats) private readonly stats: Repository<ClickStats>) {}

  /** From one snapshot, so that the series adds up to the total. Periods count from 1. */
  read(scopes: Subject['scope'][], owner: number, periods: Periods) {
    return this.stats.manager.transaction('REPEATABLE READ', async (transaction) => ({
      figures: await transaction.query<[Figures]>(SUMS, [
        ...cover(periods),
        scopes,
        owner,
        OPEN_MARKS,
      ]),
      series: await transaction.query<{ period: number; clicks: number }[]>(
        `SELECT width_bucket(quarter, $5::int[]) AS period, sum(clicks)::bigint AS clicks FROM click_stats
         WHERE scope = ANY($1) AND owner = $2 AND span = 1 AND quarter >= $3 AND quarter < $4 GROUP BY 1`,
        [scopes, owner, ...quartersOf(periods)],
      ),
    }));
  }

  topUrls(
    { userId, domainId, tag }: Selection,
    periods: Periods,
    limit: number,
  ): Promise<(Omit<TopUrl, 'short_url'> & { domain_id: number })[]> {
    // The narrow table is quicker to filter by, and is up to date when a group is asked for.
    const inGroup = `owner IN (SELECT url_id FROM clicked_urls WHERE ($5::bigint IS NULL OR user_id = $5)
      AND ($7::int IS NULL OR domain_id = $7) AND ($8::text IS NULL OR tags @> ARRAY[$8]))`;
    return this.stats.query(
      `SELECT id, domain_id, short_code, original_url, title, clicks FROM (
         SELECT owner, sum(clicks)::bigint AS clicks FROM click_stats
         WHERE scope = 'link' AND clicks > 0 AND ${COVERING} ${(domainId ?? tag) ? `AND ${inGroup}` : ''}
         GROUP BY owner ORDER BY 2 DESC, 1
       ) totals JOIN urls ON id = owner
       WHERE $5::bigint IS NULL OR user_id = $5 ORDER BY clicks DESC, owner LIMIT $6`,
      [...cover(periods), userId, limit, ...((domainId ?? tag) ? [domainId, tag] : [])],
    );
  }

  /** People's clicks on each of these links that the user may see, by period. Periods count from 1. */
  seriesOf(
    ids: number[],
    userId: number | null,
    periods: Periods,
  ): Promise<{ id: number; clicks: Record<number, number> }[]> {
    return this.stats.query(
      `SELECT id, (
         SELECT coalesce(json_object_agg(period, clicks), '{}') FROM (
           SELECT width_bucket(quarter, $5::int[]) AS period, sum(clicks) AS clicks FROM click_stats
           WHERE scope = 'link' AND owner = id AND span = 1 AND quarter >= $3 AND quarter < $4 GROUP BY 1
         ) periods
       ) AS clicks FROM urls WHERE id = ANY($1) AND ($2::bigint IS NULL OR user_id = $2) ORDER BY id`,
      [ids, userId, ...quartersOf(periods)],
    );
  }

  totalsOf(ids: number[], periods: Periods): Promise<{ id: number; clicks: number }[]> {
    return this.stats.query(
      `SELECT owner AS id, sum(clicks)::bigint AS clicks FROM click_stats
       WHERE scope = 'link' AND owner = ANY($5) AND ${COVERING} GROUP BY 1`,
      [...cover(periods), ids],
    );
  }

  /** The link's first address, if it has been changed, and then those with these digests. */
  formerDestinations(urlId: number, digests: string[]): Promise<FormerDestination[]> {
    return this.stats.query(
      `(SELECT * FROM former_destinations WHERE url_id = $1 ORDER BY id + 0 LIMIT 1)
       UNION SELECT * FROM former_destinations WHERE url_id = $1 AND digest = ANY($2) ORDER BY id`,
      [urlId, digests],
    );
  }
}
