import type { EntityManager } from 'typeorm';
import { numbers } from '../../platform/database/statement';

// Plain functions, as each feature calls them within its own transactions. Totals are locked in the
// order of their ids, so that writers cannot deadlock, and stay locked until the transaction ends.

export interface Counts {
  id: number;
  people: number;
  bots: number;
}

const GIVEN = 'unnest($1::bigint[], $2::bigint[], $3::bigint[]) AS link (id, people, bots)';
const UPSERT = `INSERT INTO click_totals AS total (url_id, clicks, bot_clicks)
  SELECT * FROM ${GIVEN} ORDER BY id ON CONFLICT (url_id) DO UPDATE`;
const LOCK = 'SELECT url_id FROM click_totals WHERE url_id = ANY($1) ORDER BY url_id FOR UPDATE';

async function change(transaction: EntityManager, links: Counts[], sql: string): Promise<void> {
  const clicked = links.filter(({ people, bots }) => people + bots > 0);
  if (clicked.length === 0) return;
  await transaction.query(
    sql,
    (['id', 'people', 'bots'] as const).map((field) => numbers(clicked.map((link) => link[field]))),
  );
}

export function addToTotals(transaction: EntityManager, links: Counts[]): Promise<void> {
  return change(
    transaction,
    links,
    `${UPSERT} SET clicks = total.clicks + excluded.clicks, bot_clicks = total.bot_clicks + excluded.bot_clicks`,
  );
}

/** For new links, which bring the number of their clicks but not the clicks themselves. */
export function importTotals(transaction: EntityManager, links: Counts[]): Promise<void> {
  return change(
    transaction,
    links,
    `INSERT INTO click_totals (url_id, clicks, bot_clicks, undated_clicks, undated_bots)
     SELECT *, nullif(people, 0), nullif(bots, 0) FROM ${GIVEN}`,
  );
}

/** For past clicks. As many as an imported total stands for are in it already. */
export function addPastToTotals(transaction: EntityManager, links: Counts[]): Promise<void> {
  const add = (all: string, undated: string): string => `
    ${all} = total.${all} + greatest(excluded.${all} - coalesce(total.${undated}, 0), 0),
    ${undated} = nullif(greatest(total.${undated} - excluded.${all}, 0), 0)`;
  return change(
    transaction,
    links,
    `${UPSERT} SET ${add('clicks', 'undated_clicks')}, ${add('bot_clicks', 'undated_bots')}`,
  );
}

export function takeFromTotals(transaction: EntityManager, links: Counts[]): Promise<void> {
  return change(
    transaction,
    links,
    `UPDATE click_totals SET clicks = greatest(clicks - people, 0), bot_clicks = greatest(bot_clicks - bots, 0)
     FROM ${GIVEN} WHERE url_id = id AND url_id = ANY(ARRAY(${LOCK}))`,
  );
}

export async function deleteTotals(transaction: EntityManager, ids: number[]): Promise<void> {
  await transaction.query(`DELETE FROM click_totals WHERE url_id IN (${LOCK})`, [ids]);
}
