import type { Way } from '../../platform/access/reach';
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

type Filter = 'user_id' | 'domain_id' | 'is_active';
const TYPES: Record<Filter, string> = { user_id: 'bigint', domain_id: 'int', is_active: 'boolean' };

/** Always true. The function is not marked safe for parallel workers, which take longer to start than they save. */
const UNAIDED = `fold_code('') = ''`;

/** The `sort_key` of each order, and the columns with which its indexes end. */
const ORDERS = {
  id: { key: 'NULL::bigint', columns: ['id'] },
  created: { key: 'created_at', columns: ['created_at', 'id'] },
  clicks: { key: 'clicks', columns: ['clicks', 'url_id'] },
  unclicked: { key: '0::bigint', columns: ['id'] },
};

/** The part of an order that lies below these values of its columns. */
export type Stretch = [order: keyof typeof ORDERS, ...below: unknown[]];

/** The rest of the range, in parts that follow each other. */
export function stretchesOf({ sort, cursor }: Range): [Stretch, ...Stretch[]] {
  const { key, id } = readCursor(cursor ?? String(MAX_ID));
  if (sort === 'id') return [['id', id]];
  if (sort === 'created') return [['created', key ?? 'infinity', id]];
  if (key === '0') return [['unclicked', id]];
  return [
    ['clicks', key ?? MAX_ID, id],
    ['unclicked', MAX_ID],
  ];
}

/** The stretch's links that meet `condition`. After `most` links it ends, with a row that `gave_up`. */
export function walked(
  range: Range,
  stretch: Stretch,
  condition: string,
  most: number | undefined,
  bind: Bind,
): string {
  const [select, order] = listing(range, stretch, bind);
  if (most === undefined)
    return `SELECT *, false AS gave_up FROM (${select} AND ${condition} ORDER BY ${order}) urls`;
  // The planner is to count on an early end, and read an index. So it is not asked for the order
  // again, which the rows keep, and `coalesce` hides from it how few of them may match.
  return `SELECT * FROM (
      SELECT *, row_number() OVER () > ${most} AS gave_up FROM (${select} ORDER BY ${order} LIMIT ${most + 1}) urls
    ) urls WHERE coalesce(gave_up OR ${condition}, false)`;
}

export interface Merge {
  ways: Way[];
  most: number;
  /** It also gives up after this many links of one owner, team or domain. */
  each: number;
}

/**
 * The same walk, over only the links that `ways` lead to. The first places of each owner, team and
 * domain come from its index alone, and a link is read only when the walk gets to it.
 */
export function merged(
  range: Range,
  stretch: Stretch,
  condition: string,
  { ways, most, each }: Merge,
  bind: Bind,
): string {
  const { key, columns } = ORDERS[stretch[0]];
  const table = stretch[0] === 'clicks' ? 'clicked_urls' : 'urls';
  const places = ways.map(
    ([column, ids]) => `
      SELECT place.* FROM unnest(${bind(ids)}::bigint[]) AS way, LATERAL (
        SELECT *, row_number() OVER () > ${each} AS is_past FROM (
          SELECT ${key} AS sort_key, ${String(columns.at(-1))} AS id FROM ${table}
          WHERE ${column} = ANY(ARRAY[way]) AND ${isIn(stretch, bind)}
          ORDER BY ${descending([column, ...columns])} LIMIT ${each + 1}
        ) place
      ) place`,
  );
  const order = descending(columns.length > 1 ? ['sort_key', 'id'] : ['id']);
  const wanted = `is_new AND ${filtered(range, [], bind)[0]} AND ${unranked(stretch, ways, bind)} AND ${condition}`;
  // Two ways may lead to one link, and a rank to a deleted one.
  return `SELECT urls.*, sort_key, gave_up FROM (
      SELECT *, is_past OR row_number() OVER () > ${most} AS gave_up, id IS DISTINCT FROM lag(id) OVER () AS is_new
      FROM (SELECT * FROM (${places.join(' UNION ALL ')}) places ORDER BY ${order} LIMIT ${most + 1}) places
    ) hit LEFT JOIN ${linkOfHit(wanted)} ON true WHERE gave_up OR urls.id IS NOT NULL`;
}

/**
 * The links of the range that meet `condition`. Those that meet `rough` are all found and sorted
 * first, so that the costly test is made only until the page is full.
 */
export function gathered(range: Range, rough: string, condition: string, bind: Bind): string {
  const stretches = stretchesOf(range);
  const isByClicks = range.sort === 'clicks';
  const [select] = listing(range, isByClicks ? ['id', MAX_ID] : stretches[0], bind);
  // The offsets keep the planner from walking an order instead, and from testing before it sorts.
  const parts = stretches.map((stretch) => {
    const { key, columns } = ORDERS[stretch[0]];
    const from =
      stretch[0] === 'clicks'
        ? '(SELECT * FROM clicked_urls WHERE url_id = ANY(ARRAY(SELECT id FROM found)) OFFSET 0) ranked'
        : 'found';
    return `(SELECT urls.*, sort_key FROM (
      SELECT ${key} AS sort_key, ${String(columns.at(-1))} AS id FROM ${from}
      WHERE ${isIn(stretch, bind)} ORDER BY ${descending(columns)} OFFSET 0
    ) hit, ${linkOfHit(`${unranked(stretch, [], bind)} AND ${condition}`)})`;
  });
  return `WITH found AS (SELECT id, created_at FROM (${select} AND ${rough} AND ${UNAIDED}) urls OFFSET 0)
    SELECT * FROM (${parts.join(' UNION ALL ')}) urls`;
}

/** As in `pageClause`: the first filter that has an index is written with ANY and leads the order. */
export function filtered(
  range: Bounds,
  indexed: Filter[],
  bind: Bind,
  table = 'urls',
): [where: string, lead: string[]] {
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
  return [conditions.filter(Boolean).join(' AND ') || 'true', lead ? [`${table}.${lead}`] : []];
}

/** A query of links and their `sort_key` that ends in its conditions, and its index's order. */
type Listing = [select: string, order: string];

function listing(range: Range, stretch: Stretch, bind: Bind): Listing {
  const { key, columns } = ORDERS[stretch[0]];
  const indexed: Filter[] = ['user_id', 'domain_id'];
  if (columns.length === 1) indexed.push('is_active');
  const isRanked = stretch[0] === 'clicks';
  const [where, lead] = filtered(range, indexed, bind, isRanked ? 'ranked' : 'urls');
  const owner: Way[] = range.user_id === undefined ? [] : [['user_id', [range.user_id]]];
  // Without the columns that the conditions would confuse with the link's.
  const from = isRanked
    ? '(SELECT url_id, clicks, user_id, domain_id FROM clicked_urls) ranked JOIN urls ON id = url_id'
    : 'urls';
  return [
    `SELECT urls.*, ${key} AS sort_key FROM ${from}
    WHERE ${isIn(stretch, bind)} AND ${where} AND ${unranked(stretch, owner, bind)}`,
    descending([...lead, ...columns]),
  ];
}

const descending = (columns: string[]): string => `${columns.join(' DESC, ')} DESC`;

const linkOfHit = (condition: string): string =>
  `LATERAL (SELECT * FROM (SELECT * FROM urls WHERE id = hit.id OFFSET 0) urls WHERE ${condition} OFFSET 0) urls`;

function isIn([order, ...below]: Stretch, bind: Bind): string {
  const place = `(${ORDERS[order].columns.join()}) < (${below.map(bind).join()})`;
  return order === 'clicks' ? `clicks > 0 AND ${place}` : place;
}

/** A link whose rank still names its former owner or team is out of the `ways`, and counts as unclicked. */
function unranked([order]: Stretch, ways: Way[], bind: Bind): string {
  if (order !== 'unclicked') return 'true';
  const reached = ways.map(([column, ids]) => `${column} = ANY(${bind(ids)}::bigint[])`);
  return `NOT EXISTS (SELECT FROM clicked_urls WHERE url_id = id AND clicks > 0 AND (${reached.join(' OR ') || 'true'}))`;
}
