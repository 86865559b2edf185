import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { type Reach, within } from '../../platform/access/reach';
import type { SizedRow } from '../../platform/database/chunks';
import { type Bind, statement } from '../../platform/database/statement';
import { UTC_NOW } from '../../platform/database/timestamp';
import { holdsWords } from '../urls/search/url-conditions';
import { countedPage } from '../urls/search/url-search.repository';

const ORDERS = {
  created: 'created_at',
  code: 'short_code',
  destination: 'original_url',
  title: 'title',
  visits: 'coalesce(clicks + bot_clicks, 0)',
  clicks: 'coalesce(clicks, 0)',
  random: 'random()',
};

interface TagFilter {
  names: string[];
  all: boolean;
}

export interface Selection {
  domainId?: number;
  text?: string;
  tags?: TagFilter;
  withoutTags?: TagFilter;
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
  'coalesce(sum(clicks::float8), 0) AS clicks, coalesce(sum(bot_clicks::float8), 0) AS bots';

function conditionOf(reach: Reach | null, selection: Selection, bind: Bind): string {
  const { domainId, text, tags, withoutTags, from, to, withoutUsedUp, withoutExpired } = selection;
  const has = ({ names, all }: TagFilter) =>
    `(tags <> '{}' AND tags ${all ? '@>' : '&&'} ${bind(names)}::text[])`;
  const conditions = [
    reach && within(reach, bind),
    domainId && `domain_id = ${bind(domainId)}`,
    text && holdsWords(text, bind),
    tags?.names.length && has(tags),
    withoutTags?.names.length && `NOT ${has(withoutTags)}`,
    from && `created_at >= ${bind(from)}`,
    to && `created_at <= ${bind(to)}`,
    withoutUsedUp && '(max_visits IS NULL OR coalesce(clicks, 0) < max_visits)',
    withoutExpired && `(expires_at IS NULL OR expires_at > ${UTC_NOW})`,
  ];
  return conditions.filter(Boolean).join(' AND ') || 'true';
}

/** PostgreSQL leaves the join out of a query that reads no totals. */
const COUNTED_URLS = 'urls LEFT JOIN click_totals ON url_id = urls.id';

/** Links among the most clicked that a page is first looked for in, beyond those up to its end. */
const SPARE = 1000;

/** Both products count their lists and number their pages, which takes a reading of every match. */
@Injectable()
export class NumberedPagesRepository {
  constructor(private readonly dataSource: DataSource) {}

  async sums(reach: Reach | null): Promise<Sums> {
    const [sums] = await this.query<Sums>(
      (bind) =>
        `SELECT ${SUMS} FROM click_totals ${reach ? `JOIN urls ON id = url_id WHERE ${within(reach, bind)}` : ''}`,
    );
    return sums as Sums;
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
        (bind) => `SELECT *, clicks + bots AS visits, count(*) OVER () AS total FROM (
          SELECT name, count(*) AS links, ${SUMS} FROM (SELECT id, unnest(tags) AS name FROM urls WHERE tags <> '{}' AND ${within(reach, bind)}) tagged
          LEFT JOIN click_totals ON url_id = id GROUP BY name OFFSET 0
        ) tag WHERE strpos(lower(name), lower(${bind(text)})) > 0
        ORDER BY ${order} ${ascending ? 'ASC' : 'DESC'}, name OFFSET ${bind(offset)} LIMIT ${bind(limit)}`,
      ),
    );
  }

  async read(
    reach: Reach | null,
    selection: Selection,
    page: PageNumbers,
  ): Promise<{ links: number; urls: SizedRow[] }> {
    const [{ links } = { links: 0 }] = await this.query<{ links: number }>(
      (bind) =>
        `SELECT count(*) AS links FROM ${COUNTED_URLS} WHERE ${conditionOf(reach, selection, bind)}`,
    );
    const { order, ascending, offset, limit } = page;
    const direction = ascending ? 'ASC' : 'DESC';
    const readFrom = (source: string) =>
      this.query<SizedRow>((bind) => {
        const chosen = `SELECT urls.*, ${ORDERS[order]} AS sort_key FROM ${source} WHERE ${conditionOf(reach, selection, bind)}
          ORDER BY sort_key ${direction}, id ${direction} OFFSET ${bind(offset)} LIMIT ${bind(limit)}`;
        return `${countedPage(chosen, 'page.sort_key')} ORDER BY page.sort_key ${direction}, page.id ${direction}`;
      });
    if (!ascending && (order === 'visits' || order === 'clicks')) {
      // Sorting the totals alone is several times quicker than joining them all to their links.
      const urls = await readFrom(`urls JOIN (
        SELECT * FROM click_totals WHERE ${ORDERS[order]} > 0 ORDER BY ${ORDERS[order]} DESC, url_id DESC LIMIT ${offset + limit + SPARE}
      ) top ON url_id = id`);
      if (urls.length === limit) return { links, urls };
    }
    return { links, urls: await readFrom(COUNTED_URLS) };
  }

  private query<Row>(write: (bind: Bind) => string): Promise<Row[]> {
    return this.dataSource.query(...statement(write));
  }
}
