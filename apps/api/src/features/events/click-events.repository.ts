import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { Reach } from '../../platform/access/reach';
import { type Bind, isIn, statement } from '../../platform/database/statement';
import { MAX_ID } from '../../platform/input/list';
import { asEvents, blockOf, hasId, idsBetween } from '../analytics/clicks/clicks-table';
import { eventsWithin } from './event-reach';
import { EVENT_COLUMNS } from './events.repository';
import type { EventQuery } from './events.v1.schemas';
import type { Event } from './history/event.entity';

/** Clicks that are looked through for a page, before the chosen links' own are sorted. */
const MOST_WALKED = 20_000;

/** Clicks, as v1 shows them among the events. */
@Injectable()
export class ClickEventsRepository {
  constructor(private readonly dataSource: DataSource) {}

  async find(reach: Reach | null, id: number): Promise<Event | undefined> {
    return (
      await this.read(
        reach,
        (bind) => `SELECT * FROM clicks WHERE ${hasId(`${bind([id])}::bigint[]`)}`,
      )
    )[0];
  }

  async list(reach: Reach | null, query: EventQuery): Promise<Event[]> {
    const { url_id, user_id, event_type, cursor = -1, per_page } = query;
    if (event_type && event_type !== 'redirect') return [];
    const next = (bind: Bind, count: number): string =>
      `SELECT * FROM clicks WHERE ${idsBetween(bind(cursor), bind(MAX_ID))} ORDER BY ${blockOf('id')}, id LIMIT ${count}`;
    if (!reach && (url_id ?? user_id) === undefined)
      return this.read(null, (bind) => next(bind, per_page));

    const targets = (bind: Bind): string => `WITH chosen AS MATERIALIZED (
      SELECT id, url_id FROM (SELECT *, 'redirect' AS event_type, NULL::jsonb AS context FROM click_targets) target
      WHERE ${eventsWithin(reach, bind)}
        ${url_id === undefined ? '' : `AND url_id = ${bind(url_id)}`} ${user_id === undefined ? '' : `AND user_id = ${bind(user_id)}`})`;
    const isChosen = isIn('target', 'SELECT unnest(ARRAY(SELECT id FROM chosen))');
    const walked = await this.read(
      null,
      (bind) =>
        `${targets(bind)} SELECT * FROM (${next(bind, MOST_WALKED)}) click WHERE ${isChosen} LIMIT ${per_page}`,
    );
    if (walked.length === per_page) return walked;
    return this.read(
      null,
      (
        bind,
      ) => `${targets(bind)} SELECT * FROM clicks WHERE url_id = ANY(ARRAY(SELECT DISTINCT url_id FROM chosen))
        AND ${isChosen} AND id > ${bind(cursor)} ORDER BY id LIMIT ${per_page}`,
    );
  }

  private read(reach: Reach | null, clicks: (bind: Bind) => string): Promise<Event[]> {
    return this.dataSource.query(
      ...statement(
        (bind) =>
          `SELECT ${EVENT_COLUMNS} FROM (${asEvents(clicks(bind))}) event WHERE ${eventsWithin(reach, bind)} ORDER BY id`,
      ),
    );
  }
}
