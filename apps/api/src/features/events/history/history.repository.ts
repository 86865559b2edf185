import type { QueuedEvent } from '@waypost/events';
import { Any, type EntityManager } from 'typeorm';
import { numbers } from '../../../platform/database/statement';
import { UTC_NOW } from '../../../platform/database/timestamp';
import { Event } from './event.entity';

// What other features write to `events`. Plain functions, as each calls them within its own transactions.

/** Of the ids of events and of clicks. */
export const SEQUENCE = `(SELECT pg_get_serial_sequence('events', 'id')::regclass)`;

/** @param ids for the events, if they have been drawn already */
export async function addToHistory(
  transaction: EntityManager,
  events: QueuedEvent[],
  ids: number[] = [],
): Promise<void> {
  if (events.length === 0) return;
  // Texts travel as lines, which JSON never breaks, so that nothing is escaped twice.
  const lines = (field: 'type' | 'details' | 'context') =>
    events.map((event) => event[field]).join('\n');
  await transaction.query(
    `INSERT INTO events (id, url_id, user_id, timestamp, event_type, details, context)
     SELECT coalesce(id, nextval(${SEQUENCE})), url_id, user_id,
       'epoch'::timestamp + at * interval '1 millisecond', type, details::jsonb, context::jsonb
     FROM ROWS FROM (unnest($1::bigint[]), unnest($2::bigint[]), unnest($3::bigint[]), unnest($4::bigint[]),
       string_to_table($5, E'\\n'), string_to_table($6, E'\\n'), string_to_table($7, E'\\n', '')
     ) AS event (id, url_id, user_id, at, type, details, context)`,
    [
      numbers(ids),
      ...(['urlId', 'userId', 'at'] as const).map((field) =>
        numbers(events.map((event) => event[field])),
      ),
      lines('type'),
      lines('details'),
      lines('context'),
    ],
  );
}

/** Adds events as they are given, but for those whose id is taken. Gives the ids of the others. */
export async function addEvents(
  transaction: EntityManager,
  events: Partial<Event>[],
): Promise<number[]> {
  const added = await transaction.query<{ id: number }[]>(
    'INSERT INTO events SELECT * FROM json_populate_recordset(NULL::events, $1) ON CONFLICT DO NOTHING RETURNING id',
    [JSON.stringify(events)],
  );
  return added.map(({ id }) => id);
}

/** What a deleted link or user left must not pass to a new one that gets the same id. */
export async function disownEvents(
  transaction: EntityManager,
  column: 'url_id' | 'user_id',
  ids: number[],
): Promise<void> {
  await transaction.update(Event, { [column]: Any(ids) }, { [column]: null });
}

/** Takes a user's names out of links' history. */
export async function eraseFromHistory(transaction: EntityManager, userId: number): Promise<void> {
  await transaction.query('SET LOCAL statement_timeout = 0');
  await transaction.query(
    `UPDATE events SET context = jsonb_set(context, '{actor}', context -> 'actor' || '{"username": null, "key_name": null}')
     WHERE context #>> '{actor,user_id}' = $1`,
    [userId],
  );
}

/** Deletes some old `redirect` events, and returns how many. The statistics have their clicks as sums. */
export async function pruneRedirectEvents(
  manager: EntityManager,
  days: number,
  limit: number,
): Promise<number> {
  const [, count] = await manager.query<[unknown, number]>(
    `DELETE FROM events WHERE id = ANY(ARRAY(
       SELECT id FROM events WHERE timestamp < ${UTC_NOW} - $1 * interval '1 day' AND event_type = 'redirect'
       LIMIT $2 FOR UPDATE SKIP LOCKED))`,
    [days, limit],
  );
  return count;
}
