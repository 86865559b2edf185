import type { EntityManager } from 'typeorm';
import { SEQUENCE } from '../../events/history/history.repository';

// Clicks and events share one sequence, and writers commit their ids in any order. So each shows which
// ids it may hold, by a lock that nobody waits for, and a reader of the feed stops short of those.

const LAST_ID = `coalesce(pg_sequence_last_value(${SEQUENCE}), 0)`;
const RUN = `left(md5(concat(pg_postmaster_start_time(), 'click_runs'::regclass::oid)), 10)`;

// The lock on `events` keeps an import from setting the sequence meanwhile.
const ANNOUNCE = `
  LOCK events IN ROW EXCLUSIVE MODE;
  WITH last AS MATERIALIZED (SELECT ${LAST_ID} AS id), run AS (
    INSERT INTO click_runs (name, after_id) SELECT ${RUN}, id FROM last
    WHERE ${RUN} IS DISTINCT FROM (SELECT name FROM click_runs ORDER BY id DESC LIMIT 1)
  ) SELECT pg_advisory_xact_lock_shared((id >> 32)::int, id::bit(32)::int) FROM last`;

/** Must come before a transaction draws ids for clicks. */
export async function announceIds(transaction: EntityManager): Promise<void> {
  await transaction.query(ANNOUNCE);
}

export async function nextIds(transaction: EntityManager, count: number): Promise<number[]> {
  if (count === 0) return [];
  await announceIds(transaction);
  // They are listed only if another writer drew some in between.
  const [{ first, ids }] = await transaction.query<[{ first: number; ids: number[] | null }]>(
    `SELECT ids[1] AS first, CASE WHEN ids[$1] - ids[1] >= $1 THEN to_json(ids) END AS ids
     FROM (SELECT ARRAY(SELECT nextval(${SEQUENCE}) FROM (SELECT generate_series(1, $1::int)) wanted) AS ids OFFSET 0) drawn`,
    [count],
  );
  return ids ?? Array.from({ length: count }, (_, at) => first + at);
}

/** No click up to this id is still to come. */
export async function settledId(manager: EntityManager): Promise<number> {
  // In this order: whoever has drawn an id up to the first has either committed, or shows in the second.
  const [{ last }] = await manager.query<[{ last: number }]>(`SELECT ${LAST_ID} AS last`);
  const [{ held }] = await manager.query<[{ held: number | null }]>(
    `SELECT min((classid::bigint << 32) + objid::bigint) AS held FROM pg_locks
     WHERE locktype = 'advisory' AND objsubid = 2 AND mode = 'ShareLock'
       AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`,
  );
  return Math.min(last, held ?? last);
}
