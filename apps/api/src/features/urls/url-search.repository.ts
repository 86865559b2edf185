import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { type Head, HEADS } from '../../platform/database/pieces';
import { MAX_ID } from '../../platform/input/list';
import { type Bind, holdsWords, isInState } from './url-conditions';
import { type CountedUrl, Url } from './url.entity';
import { weighedUrls } from './url-pages.repository';
import { readCursor, type UrlQuery } from './urls.schemas';

export interface Search extends Omit<UrlQuery, 'domain'> {
  domain_id?: number;
  /** The link that `q` names, if it is a short URL. */
  named?: number;
  now: number;
}

/** `sort_key` is null in the order by id. */
export type Found = Head & { sort_key: string | number | null };

export type ExportedUrl = CountedUrl & { email: string | null };

const COUNTED = 'username, coalesce(clicks, 0) AS clicks, coalesce(bot_clicks, 0) AS bot_clicks';

/** The links of `query` as heads of `CountedUrl`, with `more` columns. */
export const countedPage = (query: string, more: string): string => `
  SELECT ${HEADS}, ${more}, ${COUNTED} FROM ${weighedUrls(query)}
  LEFT JOIN click_totals ON url_id = page.id LEFT JOIN users ON users.id = page.user_id`;

type Filter = 'user_id' | 'domain_id' | 'is_active';
const TYPES: Record<Filter, string> = { user_id: 'bigint', domain_id: 'int', is_active: 'boolean' };

/** Reads links together with their click totals and their owners' names. */
@Injectable()
export class UrlSearchRepository {
  constructor(@InjectRepository(Url) private readonly urls: Repository<Url>) {}

  /** One row more than the limit, if there are that many. */
  async search(search: Search): Promise<Found[]> {
    const { key, id } = readCursor(search.cursor ?? String(MAX_ID));
    const rows = search.limit + 1;
    if (search.sort === 'id') return this.page(rows, (bind) => byId(search, id, bind));
    if (search.sort === 'created')
      return this.page(rows, (bind) => byTime(search, [key ?? 'infinity', id], bind));

    const clicked =
      key === '0'
        ? []
        : await this.page(rows, (bind) => byClicks(search, [key ?? MAX_ID, id], bind));
    if (clicked.length === rows) return clicked;
    const below = key === '0' ? id : MAX_ID;
    const rest = await this.page(rows - clicked.length, (bind) => unclicked(search, below, bind));
    return [...clicked, ...rest];
  }

  async countsOf({ id, user_id }: Url): Promise<Omit<CountedUrl, keyof Url>> {
    const [counts] = await this.urls.query<[CountedUrl]>(
      `SELECT ${COUNTED} FROM (SELECT) link
       LEFT JOIN click_totals ON url_id = $1 LEFT JOIN users ON users.id = $2`,
      [id, user_id],
    );
    return counts;
  }

  pageToExport(userId: number | null, after: number, limit: number): Promise<Head[]> {
    const page =
      'SELECT * FROM urls WHERE ($1::bigint IS NULL OR user_id = $1) AND id > $2 ORDER BY id LIMIT $3';
    return this.urls.query(`${countedPage(page, 'email')} ORDER BY page.id`, [
      userId,
      after,
      limit,
    ]);
  }

  private page(rows: number, query: (bind: Bind) => string): Promise<Found[]> {
    const parameters: unknown[] = [rows];
    const page = `${query((value) => `$${parameters.push(value)}`)} LIMIT $1`;
    return this.urls.query(
      `${countedPage(page, 'page.sort_key')} ORDER BY page.sort_key DESC, page.id DESC`,
      parameters,
    );
  }
}

/** As in `pageClause`: the first filter that has an index is written with ANY and leads the order. */
function filtered(
  search: Search,
  indexed: Filter[],
  bind: Bind,
  table = 'urls',
): [where: string, lead: string] {
  const { tag, q, named, state, short_code, now } = search;
  const valueOf = (name: Filter): string => `${bind(search[name])}::${TYPES[name]}`;
  const lead = indexed.find((name) => search[name] !== undefined);
  const conditions = [
    ...(Object.keys(TYPES) as Filter[])
      .filter((name) => search[name] !== undefined && (name !== lead || table !== 'urls'))
      .map((name) => `urls.${name} = ${valueOf(name)}`),
    lead && `${table}.${lead} = ANY(ARRAY[${valueOf(lead)}])`,
    tag && `urls.tags <> '{}' AND urls.tags @> ARRAY[${bind(tag)}]`,
    short_code && `short_code = ${bind(short_code)}`,
    state && isInState(state, now, bind),
    q && `(${holdsWords(q, bind)}${named === undefined ? '' : ` OR id = ${bind(named)}`})`,
  ];
  return [
    conditions.filter(Boolean).join(' AND ') || 'true',
    lead ? `${table}.${lead} DESC, ` : '',
  ];
}

function byId(search: Search, below: number, bind: Bind, key = 'NULL', condition = 'true'): string {
  const [where, lead] = filtered(search, ['user_id', 'domain_id', 'is_active'], bind);
  return `SELECT *, ${key}::int AS sort_key FROM urls WHERE id < ${bind(below)} AND ${where} AND ${condition}
    ORDER BY ${lead}id DESC`;
}

function byTime(search: Search, below: unknown[], bind: Bind): string {
  const [where, lead] = filtered(search, ['user_id', 'domain_id'], bind);
  return `SELECT *, created_at AS sort_key FROM urls WHERE (created_at, id) < (${below.map(bind).join()})
    AND ${where} ORDER BY ${lead}created_at DESC, id DESC`;
}

/** The statistics keep this order, as an index on the totals themselves would slow every click. */
function byClicks(search: Search, below: unknown[], bind: Bind): string {
  const [where, lead] = filtered(search, ['user_id', 'domain_id'], bind, 'ranked');
  // Without its `tags`, which the conditions would confuse with the link's.
  const ranked = `SELECT url_id, clicks, user_id, domain_id FROM clicked_urls`;
  return `SELECT urls.*, clicks AS sort_key FROM (${ranked}) ranked JOIN urls ON id = url_id
    WHERE clicks > 0 AND (clicks, url_id) < (${below.map(bind).join()}) AND ${where}
    ORDER BY ${lead}clicks DESC, url_id DESC`;
}

function unclicked(search: Search, below: number, bind: Bind): string {
  const owner = search.user_id === undefined ? '' : `AND user_id = ${bind(search.user_id)}`;
  const condition = `NOT EXISTS (SELECT FROM clicked_urls WHERE url_id = id AND clicks > 0 ${owner})`;
  return byId(search, below, bind, '0', condition);
}
