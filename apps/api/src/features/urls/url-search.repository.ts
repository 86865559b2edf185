import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { type Head, HEADS } from '../../platform/database/pieces';
import { type Bind, statement } from '../../platform/database/statement';
import { type CountedUrl, Url } from './url.entity';
import { type Bounds, filtered, gathered, merged, stretchesOf, walked } from './url-listings';
import { weighedUrls } from './url-pages.repository';
import { type Walk, walksFor } from './url-plan';
import { type Estimate, estimate, mayPass, passes, type Sieve } from './url-sieve';
import type { UrlQuery } from './urls.schemas';

/** Which links are wanted. */
export type Criteria = Bounds & Sieve;

export type Search = Criteria & Pick<UrlQuery, 'sort' | 'cursor' | 'limit'>;

/** `sort_key` is null in the order by id. */
export type Found = Head & { sort_key: string | number | null };

export type ExportedUrl = CountedUrl & { email: string | null };

const ALL = 2 ** 40;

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
   * the matches are few or lie far along it. Then they are gathered from an index instead.
   */
  async search(search: Search): Promise<Found[]> {
    const rows = search.limit + 1;
    const hasIndex = [search.tag, search.state, search.team_id, search.reach].some(Boolean);
    const [expected] =
      (hasIndex || search.q) && !search.short_code
        ? await this.query<Estimate>((bind) => estimate(search, bind))
        : [];
    if (!expected || !(hasIndex || expected.pieces))
      return (await this.walk(search, rows, { most: expected && ALL })) ?? [];
    for (const walk of walksFor(search, rows, expected)) {
      const found = await this.walk(search, rows, walk);
      if (found) return found;
    }
    return this.page(rows, (bind) =>
      gathered(search, mayPass(search, expected, bind), passes(search, bind), bind),
    );
  }

  /** In the order of `urls`. */
  countsOf(urls: Url[]): Promise<Omit<CountedUrl, keyof Url>[]> {
    return this.urls.query(
      `SELECT ${COUNTED} FROM unnest($1::bigint[], $2::bigint[]) WITH ORDINALITY AS link (url, owner, n)
       LEFT JOIN click_totals ON url_id = url LEFT JOIN users ON users.id = owner ORDER BY n`,
      [urls.map(({ id }) => id), urls.map(({ user_id }) => user_id)],
    );
  }

  pageToExport(criteria: Criteria, after: number, limit: number): Promise<Head[]> {
    return this.query((bind) => {
      const page = `SELECT * FROM urls WHERE ${filtered(criteria, [], bind)[0]} AND ${passes(criteria, bind)}
        AND id > ${bind(after)} ORDER BY id LIMIT ${bind(limit)}`;
      return `${countedPage(page, 'email')} ORDER BY page.id`;
    });
  }

  /** Nothing if it gave up. */
  private async walk(search: Search, rows: number, walk: Walk): Promise<Found[] | undefined> {
    const found: Found[] = [];
    for (const stretch of stretchesOf(search)) {
      const part = await this.page<Found & { gave_up: boolean }>(
        rows - found.length,
        (bind) =>
          walk.ways
            ? merged(search, stretch, passes(search, bind), walk, bind)
            : walked(search, stretch, passes(search, bind), walk.most, bind),
        'page.sort_key, page.gave_up',
      );
      if (part.some((row) => row.gave_up)) return undefined;
      if (found.push(...part) === rows) break;
    }
    return found;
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
    return this.urls.query(...statement(write));
  }
}
