import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { IS_OPEN } from '../../../platform/access/reach';
import type { Bind } from '../../../platform/database/statement';
import { quarterOf } from '../clicks/quarters';
import { MOST_NAMES, OTHER } from './breakdowns';
import { UTM_NAMES } from './filters.schemas';
import type { FormerDestination } from './former-destination.entity';
import { type Periods, quartersOf } from './periods';
import type { RunQuery } from './query-limiter';
import { decoded, parameterOf, QUERY, type Selection } from './selection';
import { sourcesOf } from './sources';
import type { TopUrl } from './stats.schemas';
import { MARKS, tallyOf, WITHOUT_DETAIL } from './tally';

export interface Figures {
  /** With no links and no quarter-hours. */
  tally: Record<string, number>;
  /** People's clicks by period, counted from 1. */
  series: Record<number, number>;
  /** People's clicks on the links that still exist. */
  linked: number;
  top: (Omit<TopUrl, 'short_url'> & { domain_id: number })[];
  /** By id, for the links that were asked for. */
  wanted: Record<number, number>;
}

const { referrers, destinations, utm_sources, utm_mediums, utm_campaigns, links, quarters } = MARKS;
const OPEN_MARKS = `'{${[referrers, destinations, utm_sources, utm_mediums, utm_campaigns].join(':,')}:}'::text[]`;

/** Years can hold a million names, and a list of them all would hold up redirects. */
const TRIMMED = `
  SELECT CASE WHEN place > ${MOST_NAMES} AND mark = ANY(${OPEN_MARKS}) THEN mark || '${OTHER}' ELSE name END AS name, sum(clicks) AS clicks
  FROM (
    SELECT *, row_number() OVER (PARTITION BY mark ORDER BY name = mark || '${OTHER}', clicks DESC, name COLLATE "C") AS place
    FROM (SELECT * FROM tally WHERE mark NOT IN ('${links}:', '${quarters}:') UNION ALL TABLE campaigns) named
  ) ranked GROUP BY 1`;

const CAMPAIGNS = `
  SELECT mark || ${decoded('written')} AS name, sum(clicks)::bigint AS clicks, mark FROM (
    SELECT mark, written, sum(clicks) AS clicks
    FROM (SELECT query, clicks FROM link WHERE query IS NOT NULL OFFSET 0) link, LATERAL (
      VALUES ${UTM_NAMES.map((name) => `('${MARKS[`${name}s`]}:', ${parameterOf('query', name)})`).join()}
    ) utm (mark, written) WHERE written <> '' GROUP BY 1, 2
  ) utm GROUP BY 1, 3`;

/** The planner cannot tell that a day has many clicks, which a bitmap scan reads a third sooner. */
const BY_BITMAP = 'SET LOCAL enable_indexscan = off';

const periodOf = (quarter: string, periods: Periods, bind: Bind): string =>
  `width_bucket(${quarter}, ${bind(quartersOf(periods))}::int[])`;

const objectOf = (query: string): string =>
  `(SELECT coalesce(json_object_agg(name, clicks), '{}') FROM (${query}) counted (name, clicks))`;

@Injectable()
export class StatsRepository {
  constructor(private readonly dataSource: DataSource) {}

  /** One statement, so that every part adds up to the same total. */
  async figures(
    runQuery: RunQuery,
    selection: Selection,
    periods: Periods,
    top = 0,
    wanted: number[] = [],
  ): Promise<Figures> {
    // One scan for all clicked links is several times quicker than a look-up for each, and a full join is never a loop.
    const [figures] = await runQuery<Figures>((bind) => {
      const { steps, single, sums, hasVisitorFilter } = sourcesOf(selection, periods, bind);
      const showsCampaign = selection.report ? IS_OPEN : 'true';
      const options = { destinations: top === 0 };
      const tallies = hasVisitorFilter
        ? `(${tallyOf(single, 'SELECT * FROM click_sums WHERE false', options)})
           UNION ALL SELECT '${WITHOUT_DETAIL}', sum(clicks) FROM (${sums}) sums`
        : `(${tallyOf(single, sums, options)})
           UNION ALL SELECT unnest(names), unnest(counts) FROM parts`;
      return `WITH ${steps}, tally AS MATERIALIZED (
          SELECT name, sum(clicks)::bigint AS clicks, left(name, 2) AS mark FROM (${tallies}) tallies (name, clicks)
          GROUP BY name HAVING sum(clicks) > 0
        ), clicked AS MATERIALIZED (SELECT substr(name, 3)::bigint AS id, clicks FROM tally WHERE mark = '${links}:'
        ), link AS MATERIALIZED (
          SELECT * FROM clicked FULL JOIN (
            SELECT id, true AS found, CASE WHEN ${showsCampaign} AND strpos(original_url, 'utm_') > 0 THEN ${QUERY} END AS query
            FROM urls WHERE id = ANY(ARRAY(SELECT id FROM clicked))
          ) url USING (id) WHERE coalesce(found, false)
        ), campaigns AS (${CAMPAIGNS})
        SELECT ${objectOf(TRIMMED)} AS tally,
          ${objectOf(`SELECT ${periodOf('substr(name, 3)::int', periods, bind)}, sum(clicks) FROM tally WHERE mark = '${quarters}:' GROUP BY 1`)} AS series,
          (SELECT coalesce(sum(clicks), 0)::bigint FROM link) AS linked,
          (SELECT coalesce(json_agg(best), '[]') FROM (SELECT id, domain_id, short_code, ${selection.report ? `''` : 'original_url'} AS original_url, title, clicks
            FROM (SELECT id, clicks FROM link ORDER BY clicks DESC, id LIMIT ${bind(top)}) link JOIN urls USING (id) ORDER BY clicks DESC, id) best) AS top,
          ${objectOf(`SELECT id, clicks FROM link WHERE id = ANY(${bind(wanted)}::bigint[])`)} AS wanted`;
    }, BY_BITMAP);
    return figures as Figures;
  }

  /** People's clicks on each chosen link, by period. Periods count from 1. */
  seriesOf(
    runQuery: RunQuery,
    selection: Selection,
    periods: Periods,
  ): Promise<{ id: number; series: Figures['series'] }[]> {
    return runQuery((bind) => {
      const { steps, single, sums } = sourcesOf(selection, periods, bind);
      return `WITH ${steps}, counted AS MATERIALIZED (
          SELECT url_id, ${periodOf('quarter', periods, bind)} AS period, sum(clicks) AS clicks FROM (
            SELECT url, ${quarterOf('start')}, count(*) FROM (${single}) single WHERE url IS NOT NULL GROUP BY url, start
            UNION ALL SELECT url_id, quarter, clicks FROM (${sums}) sums
            UNION ALL SELECT link, substr(name, 3)::int, clicks FROM parts, unnest(names, counts) AS entry (name, clicks)
              WHERE starts_with(name, '${quarters}:')
          ) quarters (url_id, quarter, clicks) GROUP BY 1, 2
        ) SELECT id, ${objectOf('SELECT period, clicks FROM counted WHERE url_id = id')} AS series FROM chosen ORDER BY id`;
    });
  }

  /** The link's first address, if it has been changed, and then those with these digests. */
  formerDestinations(urlId: number, digests: string[]): Promise<FormerDestination[]> {
    return this.dataSource.query(
      `SELECT * FROM former_destinations WHERE url_id = $1 AND digest = ANY(
         $2::text[] || ARRAY(SELECT digest FROM former_destinations WHERE url_id = $1 ORDER BY id + 0 LIMIT 1)
       ) ORDER BY id + 0`,
      [urlId, digests],
    );
  }
}
