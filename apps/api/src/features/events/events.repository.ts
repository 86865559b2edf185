import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import { type Reach, soleOwnerOf } from '../../platform/access/reach';
import { type SizedRow, SIZED_COLUMNS, inChunks, withSizes } from '../../platform/database/chunks';
import { type Bind, statement } from '../../platform/database/statement';
import { boundsOf, type ListQuery, type LongList, toList } from '../../platform/input/list';
import { eventPage } from './event-page';
import { eventsWithin } from './event-reach';
import type { EventChanges, EventQuery, NewEvent } from './events.v1.schemas';
import { Event, type EventContext } from './history/event.entity';

export const EVENT_COLUMNS = `id,
  (SELECT id FROM urls WHERE id = event.url_id) AS url_id,
  (SELECT id FROM users WHERE id = event.user_id) AS user_id,
  event_type, timestamp, details`;

const headsOf = (query: string): string =>
  `SELECT ${SIZED_COLUMNS}, page.url_id, page.user_id FROM ${withSizes(query, ['details'])}`;

export type Change = Event & {
  owner: { id: number; username: string } | null;
};

@Injectable()
export class EventsRepository {
  constructor(@InjectRepository(Event) private readonly events: Repository<Event>) {}

  /** @param clicks the same page of the clicks, which is merged in */
  async list(
    reach: Reach | null,
    query: EventQuery,
    clicks: Event[],
  ): Promise<AsyncGenerator<Event[]>> {
    const [clause, parameters] = eventPage({
      ...query,
      user_id: query.user_id ?? soleOwnerOf(reach),
    });
    const seen = eventsWithin(reach, (value) => `$${parameters.push(value)}`);
    const page = `SELECT * FROM (SELECT * FROM events WHERE ${seen}) events ${clause}`;
    const events = await this.events.query<(SizedRow & Pick<Event, 'url_id' | 'user_id'>)[]>(
      `${headsOf(`SELECT ${EVENT_COLUMNS} FROM (${page}) event`)} ORDER BY page.id`,
      parameters,
    );
    const merged = [...events, ...clicks.map((click) => ({ bytes: 0, ...click }))]
      .sort((a, b) => a.id - b.id)
      .slice(0, query.per_page);
    // Events that were found by a deleted link or user no longer belong to it.
    const own = merged.filter(
      (event) =>
        (query.url_id === undefined || event.url_id !== null) &&
        (query.user_id === undefined || event.user_id !== null),
    );
    return this.inChunks(own, EVENT_COLUMNS, reach);
  }

  async changesOf(urlId: number, reach: Reach | null, query: ListQuery): Promise<LongList<Change>> {
    const columns = `${EVENT_COLUMNS}, context,
      (SELECT json_build_object('id', id, 'username', username) FROM users WHERE id = event.user_id) AS owner`;
    // Gathered first, so that the plan cannot walk through the link's clicks.
    const [below, rows] = boundsOf(query);
    const page = (bind: Bind): string => `
      WITH changes AS MATERIALIZED (SELECT * FROM events WHERE url_id = ${bind(urlId)} AND event_type <> 'redirect')
      SELECT ${columns} FROM changes event WHERE ${eventsWithin(reach, bind)} AND id < ${bind(below)}
      ORDER BY id DESC LIMIT ${bind(rows)}`;
    const heads = await this.events.query<SizedRow[]>(
      ...statement((bind) => `${headsOf(page(bind))} ORDER BY page.id DESC`),
    );
    const { items, next_cursor } = toList(heads, query, (head) => head);
    return { items: this.inChunks(items, columns, reach), next_cursor };
  }

  async find(
    reach: Reach | null,
    id: number,
    { withContext = false } = {},
  ): Promise<Event | undefined> {
    return (
      await this.among([id], withContext ? `${EVENT_COLUMNS}, context` : EVENT_COLUMNS, reach)
    )[0];
  }

  async insert(
    { url_id, user_id, event_type, details }: NewEvent,
    context: EventContext,
  ): Promise<Event> {
    const [event] = await this.events.query<[Event]>(
      `INSERT INTO events AS event (url_id, user_id, event_type, details, context)
       VALUES ($1, $2, $3, $4, $5) RETURNING ${EVENT_COLUMNS}`,
      [url_id, user_id, event_type, JSON.stringify(details ?? {}), context],
    );
    return event;
  }

  transaction<T>(work: (transaction: EntityManager) => Promise<T>): Promise<T> {
    return this.events.manager.transaction(work);
  }

  async update(
    transaction: EntityManager,
    id: number,
    changes: EventChanges,
    context: EventContext,
  ): Promise<Event | undefined> {
    const { url_id, user_id, event_type, details } = changes;
    const [[event]] = await transaction.query<[Event[]]>(
      `UPDATE events event SET url_id = coalesce($2, url_id), user_id = coalesce($3, user_id),
         event_type = coalesce($4, event_type), details = coalesce($5, details), timestamp = DEFAULT, context = $6
       WHERE id = $1 RETURNING ${EVENT_COLUMNS}`,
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

  private inChunks<Row extends Event>(heads: SizedRow[], columns: string, reach: Reach | null) {
    return inChunks<Row>(heads, (ids) => this.among(ids, columns, reach));
  }

  private among<Row = Event>(ids: number[], columns: string, reach: Reach | null): Promise<Row[]> {
    return this.events.query(
      ...statement(
        (bind) =>
          `SELECT ${columns} FROM events event WHERE id = ANY(${bind(ids)}) AND ${eventsWithin(reach, bind)}`,
      ),
    );
  }
}
