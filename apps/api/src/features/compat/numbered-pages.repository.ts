import { Injectable } from '@nestjs/common';
import type { Bind } from '@waypost/events';
import { DataSource } from 'typeorm';
import { type Reach, within } from '../../platform/access/reach';
import type { Head } from '../../platform/database/pieces';
import { statement } from '../../platform/database/statement';
import { holdsWords } from '../urls/url-conditions';
import { countedPage } from '../urls/url-search.repository';

const ORDERS = {
  created: 'created_at',
  code: 'short_code',
  destination: 'original_url',
  title: 'title',
  visits: 'coalesce(clicks + bot_clicks, 0)',
  clicks: 'coalesce(clicks, 0)',
  random: 'random()',
};

export interface Selection {
  domainId?: number;
  text?: string;
  tags?: { names: string[]; all: boolean };
  withoutTags?: { names: string[]; all: boolean };
  from?: string;
  to?: string;
  withoutUsedUp?: boolean;
  withoutExpired?: boolean;
}

export interface PageNumbers {
  order: keyof typeof ORDERS;
  ascending: boolean;
  offset: number;
  limit: number;
}

type Sums = Record<'clicks' | 'bots', number>;
const SUMS =
  'coalesce(sum(clicks), 0)::float8 AS clicks, coalesce(sum(bot_clicks), 0)::float8 AS bots';

const hasTags = (names: string, all: string): string =>
  `(tags <> '{}' AND CASE WHEN ${all} THEN tags @> ${names} ELSE tags && ${names} END)`;

const MATCHING = `FROM urls LEFT JOIN click_totals ON url_id = urls.id WHERE ($1::int IS NULL OR domain_id = $1)
  AND ($2::text[] IS NULL OR ${hasTags('$2', '$3')}) AND ($4::text[] IS NULL OR NOT ${hasTags('$4', '$5')})
  AND ($6::timestamp IS NULL OR created_at >= $6) AND ($7::timestamp IS NULL OR created_at <= $7)
  AND ($8::boolean IS NOT TRUE OR coalesce(coalesce(clicks, 0) < max_visits, true))
  AND ($9::boolean IS NOT TRUE OR coalesce(expires_at > timezone('UTC', now()), true))`;

/** Both products count their lists and number their pages, which takes a reading of every match. */
@Injectable()
export class NumberedPagesRepository {
  constructor(private readonly dataSource: DataSource) {}

  async sums(reach: Reach | null): Promise<Sums> {
    const [sums] = await this.dataSource.query<[Sums]>(
      ...statement(
        (bind) =>
          `SELECT ${SUMS} FROM urls JOIN click_totals ON url_id = id WHERE ${within(reach, bind)}`,
      ),
    );
    return sums;
  }

  /** `total` is the number of tags on all pages. */
  byTag(
    reach: Reach | null,
    text: string,
    {
      order,
      ascending,
      offset,
      limit,
    }: Omit<PageNumbers, 'order'> & { order: 'name' | 'links' | 'visits' | 'clicks' },
  ): Promise<(Sums & { name: string; links: number; total: number })[]> {
    return this.dataSource.query(
      ...statement(
        (
          bind,
        ) => `SELECT name, count(*) AS links, ${SUMS}, coalesce(sum(clicks + bot_clicks), 0) AS visits, count(*) OVER () AS total
        FROM urls LEFT JOIN click_totals ON url_id = id, unnest(tags) AS name
        WHERE tags <> '{}' AND ${within(reach, bind)} AND strpos(lower(name), lower(${bind(text)})) > 0
        GROUP BY name ORDER BY ${order} ${ascending ? 'ASC' : 'DESC'}, name OFFSET ${bind(offset)} LIMIT ${bind(limit)}`,
      ),
    );
  }

  async read(
    reach: Reach | null,
    selection: Selection,
    { order, ascending, offset, limit }: PageNumbers,
  ) {
    const { domainId, text, tags, withoutTags, from, to, withoutUsedUp, withoutExpired } =
      selection;
    const parameters: unknown[] = [
      domainId,
      ...[tags, withoutTags].flatMap((filter) =>
        filter?.names.length ? [filter.names, filter.all] : [null, false],
      ),
      ...[from, to, withoutUsedUp, withoutExpired],
    ];
    const bind: Bind = (value) => `$${parameters.push(value)}`;
    const matching = `${MATCHING} AND ${within(reach, bind)} AND ${holdsWords(text ?? '', bind)}`;
    const direction = ascending ? 'ASC' : 'DESC';
    const page = `SELECT urls.*, ${ORDERS[order]} AS sort_key ${matching}
      ORDER BY sort_key ${direction}, id ${direction} OFFSET $${parameters.length + 1} LIMIT $${parameters.length + 2}`;
    const [[totals], urls] = await Promise.all([
      this.dataSource.query<[{ links: number; clicks: number }]>(
        `SELECT count(*) AS links, coalesce(sum(clicks), 0)::float8 AS clicks ${matching}`,
        parameters,
      ),
      this.dataSource.query<Head[]>(
        `${countedPage(page, 'page.sort_key')} ORDER BY page.sort_key ${direction}, page.id ${direction}`,
        [...parameters, offset, limit],
      ),
    ]);
    return { ...totals, urls };
  }
}
