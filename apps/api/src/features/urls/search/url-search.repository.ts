import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { type SizedRow, SIZED_COLUMNS } from '../../../platform/database/chunks';
import { type Bind, statement } from '../../../platform/database/statement';
import { type CountedUrl, Url } from '../url.entity';
import { readCursor, type UrlQuery } from '../urls.schemas';
import {
  type Criteria,
  holds,
  matchesFilters,
  matchesText,
  PIECES,
  SEARCHED,
  termsOf,
} from './url-conditions';
import { urlsWithSizes } from './url-pages.repository';

type Search = Criteria & Pick<UrlQuery, 'sort' | 'cursor' | 'limit'>;

/** `sort_key` is null in the order by id. */
type Found = SizedRow & { sort_key: string | number | null };

export type ExportedUrl = CountedUrl & { email: string | null };

/** How many links of the order are tried, in turn. Testing text costs ten times as much as the other filters. */
const DEPTHS = { withText: [2000], plain: [2000, 20_000] };

/** About 20 pages from all over the table. */
const SAMPLE = `urls TABLESAMPLE SYSTEM (least(100, 100.0 * 20 * 8192 / (1 + pg_relation_size('urls')))) REPEATABLE (0)`;

const COUNTED = 'username, coalesce(clicks, 0) AS clicks, coalesce(bot_clicks, 0) AS bot_clicks';

/** The links of `query` as heads of `CountedUrl`, with `more` columns. */
export const countedPage = (query: string, more: string): string => `
  SELECT ${SIZED_COLUMNS}, ${more}, ${COUNTED} FROM ${urlsWithSizes(query)}
  LEFT JOIN click_totals ON url_id = page.id LEFT JOIN users ON users.id = page.user_id`;

/**
 * Reads links together with their click totals and their owners' names. It is SQL, because the planner
 * cannot tell how many links hold a word, and must be led: `OFFSET 0` keeps it from merging two steps.
 */
@Injectable()
export class UrlSearchRepository {
  constructor(@InjectRepository(Url) private readonly urls: Repository<Url>) {}

  /**
   * One row more than the limit, if there are that many. Where many links match, the first few of the
   * order fill a page. Where they do not, the matches are few enough to fetch by index and sort.
   */
  async search(search: Search): Promise<Found[]> {
    for (const depth of search.short_code ? [] : search.q ? DEPTHS.withText : DEPTHS.plain) {
      const found = await this.page(
        search,
        (bind) => `SELECT * FROM (${firstInOrder(search, depth, bind)}) urls
          WHERE id IS NOT NULL AND ${matchesFilters(search, bind)} AND ${matchesText(search, bind)}`,
      );
      if (found.length > search.limit) return found;
    }
    const pieces = await this.rarePieces(search.q ?? '');
    return this.page(search, (bind) => allMatches(search, pieces, bind));
  }

  /** In the order of `urls`. */
  countsOf(urls: Url[]): Promise<Omit<CountedUrl, keyof Url>[]> {
    return this.urls.query(
      `SELECT ${COUNTED} FROM unnest($1::bigint[], $2::bigint[]) WITH ORDINALITY AS link (url, owner, n)
       LEFT JOIN click_totals ON url_id = url LEFT JOIN users ON users.id = owner ORDER BY n`,
      [urls.map(({ id }) => id), urls.map(({ user_id }) => user_id)],
    );
  }

  pageToExport(criteria: Criteria, after: number, limit: number): Promise<SizedRow[]> {
    return this.query((bind) => {
      const page = `SELECT * FROM urls WHERE ${matchesFilters(criteria, bind)} AND ${matchesText(criteria, bind)}
        AND id > ${bind(after)} ORDER BY id LIMIT ${bind(limit)}`;
      return `${countedPage(page, 'email')} ORDER BY page.id`;
    });
  }

  /** What to ask the index of words for. It is slow over terms that most links have, so those are left out. */
  private async rarePieces(text: string): Promise<string> {
    const terms = termsOf(text);
    if (terms.length === 0) return '';
    const [{ pieces } = { pieces: '' }] = await this.query<{ pieces: string }>((bind) => {
      const ifRare = (term: string) =>
        `CASE WHEN coalesce(avg((${holds(term, bind, 'searched')})::int), 0) < 0.5 THEN pieces_sought(fold_text(${bind(term)})) END`;
      return `SELECT concat_ws('&', ${terms.map(ifRare).join()}) AS pieces FROM (SELECT ${SEARCHED} AS searched FROM ${SAMPLE} OFFSET 0) sample`;
    });
    return pieces;
  }

  private page({ limit }: Search, query: (bind: Bind) => string): Promise<Found[]> {
    return this.query(
      (bind) =>
        `${countedPage(`${query(bind)} LIMIT ${bind(limit + 1)}`, 'page.sort_key')} ORDER BY page.sort_key DESC, page.id DESC`,
    );
  }

  private query<Row>(write: (bind: Bind) => string): Promise<Row[]> {
    return this.urls.query(...statement(write));
  }
}

const SORT_KEYS = { id: 'NULL::bigint', created: 'created_at', clicks: 'coalesce(clicks, 0)' };

/** A condition for the links that follow the cursor. */
function afterCursor(
  { sort, cursor }: Search,
  bind: Bind,
  key = SORT_KEYS[sort],
  id = 'id',
): string {
  if (cursor === undefined) return 'true';
  const place = readCursor(cursor);
  return sort === 'id'
    ? `id < ${bind(place.id)}`
    : `(${key}, ${id}) < (${bind(place.key)}, ${bind(place.id)})`;
}

/** The next `depth` links of the order, whatever the filters. */
function firstInOrder(search: Search, depth: number, bind: Bind): string {
  const { sort } = search;
  if (sort !== 'clicks') {
    const order = sort === 'id' ? 'id DESC' : 'created_at DESC, id DESC';
    return `SELECT *, ${SORT_KEYS[sort]} AS sort_key FROM urls WHERE ${afterCursor(search, bind)} ORDER BY ${order} LIMIT ${depth}`;
  }
  // The totals are sorted each time, as an index on them would slow every click.
  return `
    SELECT urls.*, clicks AS sort_key FROM (
      SELECT url_id, clicks FROM click_totals WHERE clicks > 0 AND ${afterCursor(search, bind, 'clicks', 'url_id')}
      ORDER BY clicks DESC, url_id DESC LIMIT ${depth}
    ) top LEFT JOIN LATERAL (SELECT * FROM urls WHERE id = url_id OFFSET 0) urls ON true
    UNION ALL (
      SELECT *, 0 FROM urls WHERE ${afterCursor(search, bind, '0::bigint')}
        AND NOT EXISTS (SELECT FROM click_totals WHERE url_id = id AND clicks > 0) ORDER BY id DESC LIMIT ${depth}
    ) LIMIT ${depth}`;
}

/** They are all found and sorted first, so that the costly test of their text is made only until the page is full. */
function allMatches(search: Search, pieces: string, bind: Bind): string {
  const mayHoldWords = pieces ? `${PIECES} @@ ${bind(pieces)}::tsquery` : 'true';
  return `SELECT urls.*, sort_key FROM (
      SELECT * FROM (
        SELECT id, ${SORT_KEYS[search.sort]} AS sort_key FROM urls LEFT JOIN click_totals ON url_id = id
        WHERE ${matchesFilters(search, bind)} AND ${matchesText(search, bind, mayHoldWords)} AND ${afterCursor(search, bind)} OFFSET 0
      ) candidates ORDER BY sort_key DESC, id DESC OFFSET 0
    ) candidate, LATERAL (
      SELECT * FROM (SELECT * FROM urls WHERE id = candidate.id OFFSET 0) urls WHERE ${matchesText(search, bind)} OFFSET 0
    ) urls`;
}
