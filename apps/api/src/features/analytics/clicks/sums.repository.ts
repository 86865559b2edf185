import type { Batch } from '@waypost/events';
import { BOT, UNKNOWN_VISITOR } from '@waypost/visitors';
import type { EntityManager } from 'typeorm';
import { numbers } from '../../../platform/database/statement';
import { QUARTER_MS, quarterOf, QUARTERS_A_DAY } from './quarters';

// A row of `click_sums` is a link's quarter-hour: its `clicks` by people, and `counts` by number of the
// dictionary or by marked name. It has no entity, as a key would add half to its size, and one
// quarter-hour may have several rows.

export const BOTS_OF_SUM = `coalesce((counts ->> '${BOT}')::int, 0)`;

/** A step that adds the clicks of `rows` to the sums. */
export const sumUp = (rows: string): string => `summed AS (
  INSERT INTO click_sums
  SELECT url_id, day, quarter, coalesce(sum(clicks) FILTER (WHERE code = ''), 0),
    replace(json_object_agg(code, clicks) FILTER (WHERE code <> '')::text, ' ', '')::json
  FROM (
    SELECT click.url_id, at::date AS day, ${quarterOf('at')} AS quarter, code, count(*) AS clicks
    FROM ${rows} click JOIN click_targets ON click_targets.id = target, unnest(CASE WHEN person IS NULL THEN '{${BOT}}'
      ELSE ARRAY['', referrer::text, profile::text, 't:' || destination] END) AS code
    GROUP BY 1, 2, 3, 4
  ) counted GROUP BY 2, 3, 1 ORDER BY 2, 3
)`;

/** A step that outdates the summaries of the days of `rows`. */
export const noteDays = (rows: string, added: string, day = 'at::date'): string => `noted AS (
  INSERT INTO click_days (day, clicks) SELECT ${day}, ${added} FROM ${rows} GROUP BY 1
)`;

/** @param sums the rest of a statement that stores `given (url_id, day, quarter, clicks)` */
async function addSums(
  transaction: EntityManager,
  visits: Batch['floods'],
  sums: string,
): Promise<void> {
  if (visits.length === 0) return;
  await transaction.query(
    `WITH given AS (
       SELECT url_id, 'epoch'::date + floor(quarter / ${QUARTERS_A_DAY}.0)::int AS day, quarter, count(*) AS clicks
       FROM unnest($1::bigint[], $2::int[]) AS visit (url_id, quarter) GROUP BY 1, 3 ORDER BY 1, 3
     ), ${noteDays('given', '0', 'day')} INSERT INTO click_sums AS sum ${sums}`,
    [
      numbers(visits.map(({ urlId }) => urlId)),
      numbers(visits.map(({ at }) => Math.floor(at / QUARTER_MS))),
    ],
  );
}

/** However long a flood lasts, it has one row for each link and quarter-hour. */
export function addFloods(transaction: EntityManager, visits: Batch['floods']): Promise<void> {
  return addSums(
    transaction,
    visits,
    `SELECT url_id, day, quarter, 0, json_build_object('${BOT}', clicks), true FROM given
     ON CONFLICT (day, url_id, quarter) WHERE flood DO UPDATE
     SET counts = json_build_object('${BOT}', (sum.counts ->> '${BOT}')::int + (excluded.counts ->> '${BOT}')::int)`,
  );
}

/** For clicks of which only the link and the time are known. */
export function addUnknownVisitors(
  transaction: EntityManager,
  visits: Batch['floods'],
): Promise<void> {
  const counts = UNKNOWN_VISITOR.split('\t').map((name) => `'${name}', clicks`);
  return addSums(transaction, visits, `SELECT *, json_build_object(${counts.join()}) FROM given`);
}
