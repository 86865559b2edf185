import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import type { ClickStats } from './click-stats.entity';
import type { Membership } from './groups';
import { LedgerRepository } from './ledger.repository';

const URLS_A_PASS = 500;

@Injectable()
export class RegroupRepository {
  constructor(
    private readonly dataSource: DataSource,
    private readonly ledger: LedgerRepository,
  ) {}

  async hasChanges(): Promise<boolean> {
    const sql = 'SELECT max(id) AS id FROM changed_urls';
    return (await this.dataSource.query<[{ id: number | null }]>(sql))[0].id !== null;
  }

  /** Takes the oldest changed links off the list. */
  async takeChanges(transaction: EntityManager): Promise<number[]> {
    const restarts = await transaction.query<unknown[]>(
      'SELECT FROM changed_urls WHERE url_id IS NULL LIMIT 1',
    );
    if (restarts.length > 0) {
      await transaction.query(`
        SET LOCAL statement_timeout = 0;
        DELETE FROM changed_urls;
        DELETE FROM clicked_urls;
        DELETE FROM click_stats WHERE scope LIKE 'group:%';
        INSERT INTO changed_urls (url_id) SELECT url_id FROM click_totals ORDER BY clicks DESC`);
    }
    const [taken] = await transaction.query<[{ url_id: number }[]]>(
      `DELETE FROM changed_urls WHERE id = ANY(ARRAY(
         SELECT id FROM changed_urls WHERE url_id IS NOT NULL ORDER BY id LIMIT $1)) RETURNING url_id`,
      [URLS_A_PASS],
    );
    return [...new Set(taken.map((row) => row.url_id))];
  }

  /** Records the links as they are now, and returns them as they were and as they are. */
  async renew(transaction: EntityManager, ids: number[]) {
    const byId = (urls: Membership[]) => new Map(urls.map((url) => [url.url_id, url]));
    const [before] = await transaction.query<[Membership[]]>(
      'DELETE FROM clicked_urls WHERE url_id = ANY($1) RETURNING *',
      [ids],
    );
    const after = await transaction.query<Membership[]>(
      `INSERT INTO clicked_urls SELECT id, user_id, domain_id, tags, coalesce(clicks, 0) FROM urls
       LEFT JOIN LATERAL (SELECT clicks FROM click_totals WHERE url_id = id LIMIT 1) total ON true
       WHERE id = ANY($1) AND (clicks IS NOT NULL
         OR (SELECT true FROM click_stats WHERE scope = 'link' AND owner = id LIMIT 1))
       RETURNING *`,
      [ids],
    );
    return { before: byId(before), after: byId(after) };
  }

  /** In the order of time, so that rows which many of the links add to come together. */
  rowsOf(transaction: EntityManager, ids: number[], pageSize: number): AsyncIterable<ClickStats[]> {
    const sql = `SELECT * FROM click_stats WHERE scope = 'link' AND owner = ANY($1) ORDER BY quarter + 0`;
    return this.ledger.pages(transaction, sql, ids, pageSize);
  }
}
