import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import type { Actor } from '../../platform/access/caller';
import { type Head, HEADS, inPieces, weighed } from '../../platform/database/pieces';
import { boundsOf, type ListQuery, type LongList, toList } from '../../platform/input/list';
import { Event, type EventContext } from './event.entity';
import { eventPage } from './event-page';
import type { EventChanges, EventQuery, NewEvent } from './events.schemas';

const COLUMNS = `id,
  (SELECT id FROM urls WHERE id = event.url_id) AS url_id,
  (SELECT id FROM users WHERE id = event.user_id) AS user_id,
  event_type, timestamp, details`;

const headsOf = (query: string): string =>
  `SELECT ${HEADS}, page.url_id, page.user_id FROM ${weighed(query, ['details'])}`;

export type Change = Event & {
  actor: Actor | null;
  owner: { id: number; username: string } | null;
};

@Injectable()
export class EventsRepository {
  constructor(@InjectRepository(Event) private readonly events: Repository<Event>) {}

  async list(query: EventQuery): Promise<AsyncGenerator<Event[]>> {
    const [page, parameters] = eventPage(query);
    const events = await this.events.query<(Head & Pick<Event, 'url_id' | 'user_id'>)[]>(
      `${headsOf(`SELECT ${COLUMNS} FROM (${page}) event`)} ORDER BY page.id`,
      parameters,
    );
    // Events that were found by a deleted link or user no longer belong to it.
    const own = events.filter(
      (event) =>
        (query.url_id === undefined || event.url_id !== null) &&
        (query.user_id === undefined || event.user_id !== null),
    );
    return this.inPieces(own, COLUMNS, query.user_id ?? null);
  }

  async changesOf(
    urlId: number,
    userId: number | null,
    query: ListQuery,
  ): Promise<LongList<Change>> {
    const columns = `${COLUMNS}, context->'actor' AS actor,
      (SELECT json_build_object('id', id, 'username', username) FROM users WHERE id = event.user_id) AS owner`;
    // Gathered first, so that the plan cannot walk through the link's clicks.
    const page = `WITH changes AS MATERIALIZED (SELECT * FROM events WHERE url_id = $1 AND event_type <> 'redirect')
      SELECT ${columns} FROM changes event WHERE ($2::bigint IS NULL OR user_id = $2) AND id < $3
      ORDER BY id DESC LIMIT $4`;
    const heads = await this.events.query<Head[]>(`${headsOf(page)} ORDER BY page.id DESC`, [
      urlId,
      userId,
      ...boundsOf(query),
    ]);
    const { items, next_cursor } = toList(heads, query, (head) => head);
    return { items: this.inPieces(items, columns, userId), next_cursor };
  }

  async find(id: number): Promise<Event | undefined> {
    const sql = `SELECT ${COLUMNS} FROM events event WHERE id = $1`;
    return (await this.events.query<Event[]>(sql, [id]))[0];
  }

  async findWithContext(id: number): Promise<Event | undefined> {
    const sql = `SELECT ${COLUMNS}, context FROM events event WHERE id = $1`;
    return (await this.events.query<Event[]>(sql, [id]))[0];
  }

  async insert({ url_id, user_id, event_type, details }: NewEvent, actor: Actor): Promise<Event> {
    const [event] = await this.events.query<[Event]>(
      `INSERT INTO events AS event (url_id, user_id, event_type, details, context)
       VALUES ($1, $2, $3, $4, $5) RETURNING ${COLUMNS}`,
      [url_id, user_id, event_type, JSON.stringify(details ?? {}), { actor }],
    );
    return event;
  }

  async update(
    id: number,
    changes: EventChanges,
    context: EventContext,
  ): Promise<Event | undefined> {
    const { url_id, user_id, event_type, details } = changes;
    const [[event]] = await this.events.query<[Event[]]>(
      `UPDATE events event SET url_id = coalesce($2, url_id), user_id = coalesce($3, user_id),
         event_type = coalesce($4, event_type), details = coalesce($5, details), timestamp = DEFAULT, context = $6
       WHERE id = $1 RETURNING ${COLUMNS}`,
      [
        id,
        url_id,
        user_id,
        event_type,
        details === undefined ? null : JSON.stringify(details ?? {}),
        context,
      ],
    );
    return event;
  }

  private inPieces<Row extends Event>(heads: Head[], columns: string, userId: number | null) {
    const sql = `SELECT ${columns} FROM events event WHERE id = ANY($1) AND ($2::bigint IS NULL OR user_id = $2)`;
    return inPieces<Row>(heads, (ids) => this.events.query(sql, [ids, userId]));
  }
}
