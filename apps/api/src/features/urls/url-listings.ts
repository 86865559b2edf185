import type { Bind } from '../../platform/database/statement';
import { MAX_ID } from '../../platform/input/list';
import { hasCode } from './codes.repository';
import { readCursor, type UrlFilters, type UrlQuery } from './urls.schemas';

/** An order, a place in it, and the filters that an index can give in that order. */
export interface Range extends Pick<UrlQuery, 'sort' | 'cursor'>, Bounds {}

export interface Bounds extends Pick<
  UrlFilters,
  'short_code' | 'user_id' | 'is_active' | 'archived'
> {
  domain_id?: number;
}

/** A query of links and their `sort_key` that ends in its conditions, and its index's order. */
export type Listing = [select: string, order: string];

type Filter = 'user_id' | 'domain_id' | 'is_active';
const TYPES: Record<Filter, string> = { user_id: 'bigint', domain_id: 'int', is_active: 'boolean' };

/** The rest of the range, in parts that follow each other. */
export function listingsOf(range: Range): ((bind: Bind) => Listing)[] {
  const { key, id } = readCursor(range.cursor ?? String(MAX_ID));
  if (range.sort === 'id') return [(bind) => byId(range, id, bind)];
  if (range.sort === 'created') return [(bind) => byTime(range, [key ?? 'infinity', id], bind)];
  if (key === '0') return [(bind) => unclicked(range, id, bind)];
  return [
    (bind) => byClicks(range, [key ?? MAX_ID, id], bind),
    (bind) => unclicked(range, MAX_ID, bind),
  ];
}

/** The listing's links that meet `condition`. After `most` links it ends, with a row that `gave_up`. */
export function walked([select, order]: Listing, condition: string, most?: number): string {
  if (most === undefined)
    return `SELECT *, false AS gave_up FROM (${select} AND ${condition} ORDER BY ${order}) urls`;
  // The planner is to count on an early end, and read an index. So it is not asked for the order
  // again, which the rows keep, and `coalesce` hides from it how few of them may match.
  return `SELECT * FROM (
      SELECT *, row_number() OVER () > ${most} AS gave_up FROM (${select} ORDER BY ${order} LIMIT ${most + 1}) urls
    ) urls WHERE coalesce(gave_up OR ${condition}, false)`;
}

/**
 * The links of the range that meet `condition`. Those that meet `rough` are all found and sorted
 * first, so that the costly test is made only until the page is full.
 */
export function gathered(range: Range, rough: string, condition: string, bind: Bind): string {
  const { key, id } = readCursor(range.cursor ?? String(MAX_ID));
  // One column alone is sorted several times quicker than two.
  const keys = range.sort === 'id' ? ['id'] : ['sort_key', 'id'];
  // The offsets keep the planner from walking the order instead, and from testing before it sorts.
  const sorted = ([select]: Listing, rest = 'true'): string => `
    SELECT urls.*, ${keys.length > 1 ? '' : 'NULL::bigint AS'} sort_key FROM (
      SELECT * FROM (SELECT ${keys.join()} FROM (${select} AND ${rough}) urls OFFSET 0) urls
      WHERE ${rest} ORDER BY ${keys.join(' DESC, ')} DESC OFFSET 0
    ) hit, LATERAL (SELECT * FROM (SELECT * FROM urls WHERE id = hit.id OFFSET 0) urls WHERE ${condition} OFFSET 0) urls`;
  if (range.sort === 'id') return sorted(byId(range, id, bind));
  if (range.sort === 'created') return sorted(byTime(range, [key ?? 'infinity', id], bind));
  const clicks = `coalesce((SELECT clicks FROM ${rankOf(range, bind)}), 0)`;
  return sorted(
    byId(range, MAX_ID, bind, clicks),
    `(sort_key, id) < (${bind(key ?? MAX_ID)}, ${bind(id)})`,
  );
}

/** As in `pageClause`: the first filter that has an index is written with ANY and leads the order. */
export function filtered(
  range: Bounds,
  indexed: Filter[],
  bind: Bind,
  table = 'urls',
): [where: string, lead: string] {
  const valueOf = (name: Filter): string => `${bind(range[name])}::${TYPES[name]}`;
  const lead = indexed.find((name) => range[name] !== undefined);
  const conditions = [
    ...(Object.keys(TYPES) as Filter[])
      .filter((name) => range[name] !== undefined && (name !== lead || table !== 'urls'))
      .map((name) => `urls.${name} = ${valueOf(name)}`),
    lead && `${table}.${lead} = ANY(ARRAY[${valueOf(lead)}])`,
    range.short_code && hasCode(`${bind(range.short_code)}::text`),
    range.archived !== undefined && (range.archived ? 'archived' : 'NOT archived'),
  ];
  return [
    conditions.filter(Boolean).join(' AND ') || 'true',
    lead ? `${table}.${lead} DESC, ` : '',
  ];
}

function byId(range: Range, below: number, bind: Bind, key = 'NULL', condition = 'true'): Listing {
  const [where, lead] = filtered(range, ['user_id', 'domain_id', 'is_active'], bind);
  return [
    `SELECT *, ${key}::bigint AS sort_key FROM urls WHERE id < ${bind(below)} AND ${where} AND ${condition}`,
    `${lead}id DESC`,
  ];
}

function byTime(range: Range, below: unknown[], bind: Bind): Listing {
  const [where, lead] = filtered(range, ['user_id', 'domain_id'], bind);
  return [
    `SELECT *, created_at AS sort_key FROM urls WHERE (created_at, id) < (${below.map(bind).join()}) AND ${where}`,
    `${lead}created_at DESC, id DESC`,
  ];
}

function byClicks(range: Range, below: unknown[], bind: Bind): Listing {
  const [where, lead] = filtered(range, ['user_id', 'domain_id'], bind, 'ranked');
  // Without its `tags`, which the conditions would confuse with the link's.
  const ranked = `SELECT url_id, clicks, user_id, domain_id FROM clicked_urls`;
  return [
    `SELECT urls.*, clicks AS sort_key FROM (${ranked}) ranked JOIN urls ON id = url_id
    WHERE clicks > 0 AND (clicks, url_id) < (${below.map(bind).join()}) AND ${where}`,
    `${lead}clicks DESC, url_id DESC`,
  ];
}

function unclicked(range: Range, below: number, bind: Bind): Listing {
  return byId(range, below, bind, '0', `NOT EXISTS (SELECT FROM ${rankOf(range, bind)})`);
}

function rankOf({ user_id }: Range, bind: Bind): string {
  const owner = user_id === undefined ? '' : `AND user_id = ${bind(user_id)}`;
  return `clicked_urls WHERE url_id = id AND clicks > 0 ${owner}`;
}
