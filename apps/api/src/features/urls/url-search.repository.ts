import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { type Head, HEADS } from '../../platform/database/pieces';
import { type Bind, termsOf } from './url-conditions';
import { type CountedUrl, Url } from './url.entity';
import { gathered, listingsOf, walked } from './url-listings';
import { weighedUrls } from './url-pages.repository';
import { type Estimate, estimate, passes, passesByIndex, type Sieve } from './url-sieve';
import type { UrlQuery } from './urls.schemas';

export interface Search extends Omit<UrlQuery, 'domain'>, Sieve {
  domain_id?: number;
}

/** `sort_key` is null in the order by id. */
export type Found = Head & { sort_key: string | number | null };

export type ExportedUrl = CountedUrl & { email: string | null };

const COUNTED = 'username, coalesce(clicks, 0) AS clicks, coalesce(bot_clicks, 0) AS bot_clicks';

/** The links of `query` as heads of `CountedUrl`, with `more` columns. */
export const countedPage = (query: string, more: string): string => `
  SELECT ${HEADS}, ${more}, ${COUNTED} FROM ${weighedUrls(query)}
  LEFT JOIN click_totals ON url_id = page.id LEFT JOIN users ON users.id = page.user_id`;

/** Reads links together with their click totals and their owners' names. */
@Injectable()
export class UrlSearchRepository {
  constructor(@InjectRepository(Url) private readonly urls: Repository<Url>) {}

  /**
   * One row more than the limit, if there are that many. Walking the order soon fills a page, unless
   * the matches are few or lie far along it. So a walk is given up once it has cost about as much as
   * gathering every match from an index would, and they are gathered instead.
   */
  async search(search: Search): Promise<Found[]> {
    const rows = search.limit + 1;
    const [expected] = isSifted(search)
      ? await this.query<Estimate>((bind) => estimate(search, bind))
      : [];
    const gather = (): Promise<Found[]> =>
      this.page(rows, (bind) =>
        gathered(search, passesByIndex(search, expected?.telling ?? [], bind), bind),
      );
    // A walk passes `links / matches` links for each one that it finds.
    if (expected && (rows * expected.links) / expected.matches > expected.matches) return gather();

    const found: Found[] = [];
    for (const listing of listingsOf(search)) {
      const part = await this.page<Found & { gave_up: boolean }>(
        rows - found.length,
        (bind) => walked(listing(bind), passes(search, bind), expected?.matches),
        'page.sort_key, page.gave_up',
      );
      if (part.some((row) => row.gave_up)) return gather();
      if (found.push(...part) === rows) break;
    }
    return found;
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

  private page<Row = Found>(
    rows: number,
    query: (bind: Bind) => string,
    more = 'page.sort_key',
  ): Promise<Row[]> {
    return this.query(
      (bind) =>
        `${countedPage(`${query(bind)} LIMIT ${bind(rows)}`, more)} ORDER BY page.sort_key DESC, page.id DESC`,
    );
  }

  private query<Row>(write: (bind: Bind) => string): Promise<Row[]> {
    const parameters: unknown[] = [];
    const sql = write((value) => `$${parameters.push(value)}`);
    return this.urls.query(sql, parameters);
  }
}

/** Whether there is a choice between walking an order and gathering the matches from an index. */
function isSifted({ q = '', tag, state, short_code }: Search): boolean {
  return !short_code && (termsOf(q).length > 0 || Boolean(tag) || state !== undefined);
}
