import type { EntityManager } from 'typeorm';
import { asEvents, binOf, hasId } from '../../../analytics/clicks/clicks-table';

const ALIKE = `e.timestamp = row.timestamp AND e.event_type = row.event_type
  AND e.url_id IS NOT DISTINCT FROM row.url_id AND e.details = row.details`;

const CLICKS = asEvents(`
  SELECT * FROM clicks WHERE ${hasId('ARRAY(SELECT id FROM row)')}
  UNION ALL SELECT * FROM clicks WHERE ${binOf('at')} = ANY(ARRAY(SELECT ${binOf('timestamp')} FROM unnumbered))
    AND (at IN (SELECT timestamp FROM unnumbered)) IS TRUE`);

/** This import's own rows do not count for those with no id, as two clicks can look exactly alike. */
const COMPARE = `
  WITH row AS MATERIALIZED (
    SELECT * FROM json_to_recordset($1) AS row (n int, id bigint, url_id bigint, event_type text, timestamp timestamp, details jsonb)
  ), unnumbered AS (SELECT * FROM row WHERE id IS NULL), click AS MATERIALIZED (${CLICKS})
  SELECT n, CASE WHEN id IS NULL THEN coalesce(
    (SELECT true FROM events e WHERE ${ALIKE} AND e.xmin <> pg_current_xact_id()::xid LIMIT 1),
    (SELECT true FROM click e WHERE ${ALIKE} LIMIT 1)
  ) ELSE coalesce(
    (SELECT ${ALIKE} FROM events e WHERE e.id = row.id), (SELECT ${ALIKE} FROM click e WHERE e.id = row.id LIMIT 1)
  ) END AS same FROM row`;

/** True for a row that is stored already, under its id or with no id anywhere. False if its id is another event's. */
export async function compareEvents<Row extends object>(
  transaction: EntityManager,
  rows: Row[],
): Promise<Map<Row, boolean>> {
  if (rows.length === 0) return new Map();
  const found = await transaction.query<{ n: number; same: boolean | null }[]>(COMPARE, [
    JSON.stringify(rows.map((row, n) => ({ n, ...row }))),
  ]);
  return new Map(found.flatMap(({ n, same }) => (same === null ? [] : [[rows[n] as Row, same]])));
}
