import { Injectable } from '@nestjs/common';
import { type BatchPart, numbers } from '@waypost/events';
import { DataSource, type EntityManager } from 'typeorm';
import { lock } from '../../../platform/database/lock';

export interface Added {
  id: number;
  people: number;
  bots: number;
}

// Totals are locked in the order of their ids, so that writers cannot deadlock.
const addTo = (links: string): string => `counted AS (
    INSERT INTO click_totals AS total (url_id, clicks, bot_clicks)
    SELECT id, people, bots FROM (${links}) link WHERE people + bots > 0 ORDER BY id
    ON CONFLICT (url_id) DO UPDATE
    SET clicks = total.clicks + excluded.clicks, bot_clicks = total.bot_clicks + excluded.bot_clicks
  ), unranked AS (INSERT INTO unranked_urls (url_ids) SELECT array_agg(id) FROM (${links}) link HAVING count(*) > 0)`;

/** Adds a batch's clicks to their links' totals. */
export const countClicks: BatchPart = ({ batch: { columns, totals } }) =>
  columns.visitors || [...totals.values()].some(({ people, bots }) => people + bots > 0)
    ? { steps: addTo('SELECT * FROM links WHERE known AND EXISTS (SELECT FROM fresh)') }
    : undefined;

const RANK = `
  WITH changed AS (
    DELETE FROM changed_urls WHERE id = ANY(ARRAY(SELECT id FROM changed_urls ORDER BY id LIMIT 5000)) RETURNING url_id
  ), again AS (
    INSERT INTO changed_urls (url_id) SELECT url_id FROM (SELECT url_id FROM click_totals UNION SELECT url_id FROM clicked_urls) every
    WHERE EXISTS (SELECT FROM changed WHERE url_id IS NULL)
  ), clicked AS (
    DELETE FROM unranked_urls WHERE id = ANY(ARRAY(SELECT id FROM unranked_urls ORDER BY id LIMIT 200)) RETURNING url_ids
  ), link AS MATERIALIZED (
    SELECT due.url_id, user_id, domain_id, tags, clicks, team_id FROM (SELECT url_id FROM changed UNION SELECT unnest(url_ids) FROM clicked) due
    LEFT JOIN LATERAL (
      SELECT * FROM urls JOIN click_totals ON url_id = id WHERE id = due.url_id LIMIT 1
    ) now ON true
  ), gone AS (DELETE FROM clicked_urls WHERE url_id = ANY(ARRAY(SELECT url_id FROM link WHERE clicks IS NULL)))
  INSERT INTO clicked_urls SELECT * FROM link WHERE clicks IS NOT NULL ON CONFLICT (url_id) DO UPDATE
  SET user_id = excluded.user_id, domain_id = excluded.domain_id, tags = excluded.tags, clicks = excluded.clicks,
    team_id = excluded.team_id`;

@Injectable()
export class TotalsRepository {
  constructor(private readonly dataSource: DataSource) {}

  /** Writers of clicks on these links wait until the transaction ends. */
  async add(transaction: EntityManager, links: Added[]): Promise<void> {
    if (links.length === 0) return;
    const given =
      'SELECT * FROM unnest($1::bigint[], $2::bigint[], $3::bigint[]) AS link (id, people, bots)';
    await transaction.query(
      `WITH ${addTo(given)} SELECT`,
      (['id', 'people', 'bots'] as const).map((field) => numbers(links.map((link) => link[field]))),
    );
  }

  async delete(transaction: EntityManager, ids: number[]): Promise<void> {
    // Locked in the event writer's order, so that the two cannot deadlock.
    await transaction.query(
      `DELETE FROM click_totals WHERE url_id IN (
         SELECT url_id FROM click_totals WHERE url_id = ANY($1) ORDER BY url_id FOR UPDATE)`,
      [ids],
    );
  }

  /** Whether links wait to be ranked. Up to `batches` of clicks do not count. */
  async hasUnranked(batches: number): Promise<boolean> {
    const [{ due }] = await this.dataSource.query<[{ due: boolean }]>(
      `SELECT (SELECT min(id) FROM changed_urls) IS NOT NULL
         OR EXISTS (SELECT FROM unranked_urls ORDER BY id OFFSET $1) AS due`,
      [batches],
    );
    return due;
  }

  /** Works the oldest notes into the ranks. */
  rankSome(): Promise<void> {
    return this.dataSource.transaction(async (transaction) => {
      // Release 0.2.0 writes the ranks under this name too.
      await lock(transaction, 'statistics');
      await transaction.query(RANK);
    });
  }
}
