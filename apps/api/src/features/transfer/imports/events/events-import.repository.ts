import { Injectable } from '@nestjs/common';
import { UNKNOWN_VISITOR } from '@waypost/visitors';
import type { EntityManager } from 'typeorm';
import type { EventContext } from '../../../events/event.entity';
import { addedAmong, type Numbered } from '../importer';
import type { EventRow } from './event-row';

type Row = Numbered<EventRow>;

const ROWS = `json_to_recordset($1) AS row (at int, id bigint, "newId" bigint, url_id bigint,
  user_id bigint, event_type text, timestamp timestamp, details jsonb)`;

const toJson = (rows: Row[]): string => JSON.stringify(rows.map((row, at) => ({ ...row, at })));

@Injectable()
export class EventsImportRepository {
  /**
   * The rows that are stored already: under their id, or with no id anywhere. This import's own
   * rows do not count for the latter, as two clicks can look exactly alike.
   */
  async alreadyThere(transaction: EntityManager, rows: Row[]): Promise<Set<Row>> {
    const alike = `e.timestamp = row.timestamp AND e.event_type = row.event_type
      AND e.url_id IS NOT DISTINCT FROM row.url_id AND e.details = row.details`;
    const found = await transaction.query<{ at: number }[]>(
      `SELECT at FROM ${ROWS} WHERE CASE WHEN row.id IS NULL
       THEN (SELECT true FROM events e WHERE ${alike} AND e.xmin <> pg_current_xact_id()::xid LIMIT 1)
       ELSE (SELECT ${alike} FROM events e WHERE e.id = row.id) END`,
      [toJson(rows)],
    );
    return new Set(found.flatMap(({ at }) => rows[at] ?? []));
  }

  async add(
    transaction: EntityManager,
    rows: Row[],
    context: EventContext | null,
  ): Promise<Set<Row>> {
    const added = await transaction.query<{ id: number }[]>(
      `WITH added AS (
         INSERT INTO events (id, url_id, user_id, event_type, timestamp, details, context)
         SELECT "newId", url_id, user_id, event_type, timestamp, details, $3::jsonb FROM ${ROWS}
         ON CONFLICT DO NOTHING RETURNING *
       ), pending AS (
         INSERT INTO pending_clicks (size, url_ids, user_ids, times, visitors)
         SELECT count(*), array_agg(url_id), array_agg(user_id),
           array_agg(floor(extract(epoch FROM timestamp) * 1000)), string_agg($2, E'\\n')
         FROM added WHERE event_type = 'redirect' AND url_id IS NOT NULL HAVING count(*) > 0
       ) SELECT id FROM added`,
      [toJson(rows), UNKNOWN_VISITOR, context],
    );
    return addedAmong(
      rows,
      added.map(({ id }) => String(id)),
      (row) => String(row.newId),
    );
  }

  /**
   * Adds this import's clicks to their links' totals. It comes last and in id order, so that the
   * event writer neither waits for the whole import nor deadlocks with it.
   */
  async countClicks(transaction: EntityManager): Promise<void> {
    await transaction.query(
      `INSERT INTO click_totals AS total
       SELECT url_id, count(*), 0 FROM pending_clicks, unnest(url_ids) AS url_id
       WHERE pending_clicks.xmin = pg_current_xact_id()::xid GROUP BY 1 ORDER BY 1
       ON CONFLICT (url_id) DO UPDATE SET clicks = total.clicks + excluded.clicks`,
    );
  }
}
