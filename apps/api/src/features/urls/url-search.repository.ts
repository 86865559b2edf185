import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { type Head, HEADS } from '../../platform/database/pieces';
import { MAX_ID } from '../../platform/input/list';
import { type CountedUrl, Url } from './url.entity';
import { weighedUrls } from './urls.repository';
import { readCursor, type UrlQuery } from './urls.schemas';

export interface Search extends Omit<UrlQuery, 'domain'> {
  domain_id?: number;
  /** The link that `q` names, if it is a short URL. */
  named?: number;
}

/** `sort_key` is null in the order by id. */
export type Found = Head & { sort_key: string | number | null };

export interface ExportedUrl extends CountedUrl {
  username: string | null;
  email: string | null;
}

export const TOTALS = 'coalesce(clicks, 0) AS clicks, coalesce(bot_clicks, 0) AS bot_clicks';
const withTotals = (query: string): string =>
  `${weighedUrls(query)} LEFT JOIN click_totals ON url_id = page.id`;
/** Spelled as in the index `urls_by_text`. */
export const SEARCHED = `(short_code || ' ' || title || ' ' || original_url)`;

export const likePattern = (text: string | undefined): string | null =>
  text?.trim().replace(/[\\%_]/g, '\\$&') || null;

/** Conditions on a parameter that is null are dropped when the query is planned. */
const MATCHES = `($6::text IS NULL OR urls.tags <> '{}' AND urls.tags @> ARRAY[$6])
  AND ($7::text IS NULL OR ${SEARCHED} ILIKE '%' || $7 || '%' OR id = $8)`;
const FILTERS = { user_id: '$3::bigint', domain_id: '$4::int', is_active: '$5::boolean' };
type Filter = keyof typeof FILTERS;

/** Reads links together with their click totals. */
@Injectable()
export class UrlSearchRepository {
  constructor(@InjectRepository(Url) private readonly urls: Repository<Url>) {}

  /** One row more than the limit, if there are that many. */
  async search(search: Search): Promise<Found[]> {
    const { key, id } = readCursor(search.cursor ?? String(MAX_ID));
    if (search.sort === 'id') return this.page(search, byId(search, 'NULL', 'true'), id);
    if (search.sort === 'created') return this.page(search, byTime(search), id, key ?? 'infinity');

    const clicked = key === '0' ? [] : await this.page(search, byClicks(search), id, key ?? MAX_ID);
    if (clicked.length > search.limit) return clicked;
    const rest = { ...search, limit: search.limit - clicked.length };
    const unclicked = byId(
      search,
      '0',
      `NOT EXISTS (SELECT FROM clicked_urls WHERE url_id = id AND clicks > 0 AND ($3 IS NULL OR user_id = $3))`,
    );
    return [...clicked, ...(await this.page(rest, unclicked, key === '0' ? id : MAX_ID))];
  }

  private page(
    search: Search,
    sql: string,
    id: number,
    ...key: (string | number)[]
  ): Promise<Found[]> {
    const { limit, user_id, domain_id, is_active, tag, q, named } = search;
    return this.urls.query(
      `SELECT ${HEADS}, page.sort_key, ${TOTALS} FROM ${withTotals(`${sql} LIMIT $2`)}
       ORDER BY page.sort_key DESC, page.id DESC`,
      [id, limit + 1, user_id, domain_id, is_active, tag || null, likePattern(q), named, ...key],
    );
  }

  async totalsOf(id: number): Promise<Pick<CountedUrl, 'clicks' | 'bot_clicks'>> {
    const sql = 'SELECT clicks, bot_clicks FROM click_totals WHERE url_id = $1';
    return (await this.urls.query<CountedUrl[]>(sql, [id]))[0] ?? { clicks: 0, bot_clicks: 0 };
  }

  pageToExport(userId: number | null, after: number, limit: number): Promise<Head[]> {
    const page =
      'SELECT * FROM urls WHERE ($1::bigint IS NULL OR user_id = $1) AND id > $2 ORDER BY id LIMIT $3';
    return this.urls.query(
      `SELECT ${HEADS}, username, email, ${TOTALS} FROM ${withTotals(page)}
       LEFT JOIN users ON users.id = page.user_id ORDER BY page.id`,
      [userId, after, limit],
    );
  }
}

/** As in `pageClause`: the first filter that has an index is written with ANY and leads the order. */
function filtered(
  search: Search,
  indexed: Filter[],
  table = 'urls',
): [where: string, lead: string] {
  const lead = indexed.find((name) => search[name] !== undefined);
  const conditions = Object.entries(FILTERS).map(
    ([name, value]) =>
      `(${value} IS NULL OR urls.${name} = ${table === 'urls' && name === lead ? `ANY(ARRAY[${value}])` : value})`,
  );
  if (lead && table !== 'urls') conditions.push(`${table}.${lead} = ANY(ARRAY[${FILTERS[lead]}])`);
  return [[...conditions, MATCHES].join(' AND '), lead ? `${table}.${lead} DESC, ` : ''];
}

function byId(search: Search, key: string, condition: string): string {
  const [where, lead] = filtered(search, ['user_id', 'domain_id', 'is_active']);
  return `SELECT *, ${key}::int AS sort_key FROM urls WHERE id < $1 AND ${where} AND ${condition}
    ORDER BY ${lead}id DESC`;
}

function byTime(search: Search): string {
  const [where, lead] = filtered(search, ['user_id', 'domain_id']);
  return `SELECT *, created_at AS sort_key FROM urls WHERE (created_at, id) < ($9, $1) AND ${where}
    ORDER BY ${lead}created_at DESC, id DESC`;
}

/** The statistics keep this order, as an index on the totals themselves would slow every click. */
function byClicks(search: Search): string {
  const [where, lead] = filtered(search, ['user_id', 'domain_id'], 'ranked');
  return `SELECT urls.*, clicks AS sort_key FROM clicked_urls ranked JOIN urls ON id = url_id
    WHERE clicks > 0 AND (clicks, url_id) < ($9, $1) AND ${where} ORDER BY ${lead}clicks DESC, url_id DESC`;
}
