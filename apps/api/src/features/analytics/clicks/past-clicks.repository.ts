import { Injectable } from '@nestjs/common';
import { Dictionary } from '@waypost/events';
import type { EntityManager } from 'typeorm';
import { numbers } from '../../../platform/database/statement';
import type { Timestamp } from '../../../platform/database/timestamp';
import { SEQUENCE } from '../../events/history/history.repository';
import type { Counts } from '../../urls/totals.repository';
import type { Url } from '../../urls/url.entity';
import { announceIds } from './click-ids.repository';
import { nameOf } from './clicks-table';
import { storeDictionary } from './dictionary.repository';
import { quarterOf } from './quarters';
import { BOTS_OF_SUM, noteDays } from './sums.repository';

export interface PastClick {
  urlId: number;
  time: Timestamp;
  visitor: string;
  via?: string;
  destination?: string;
  person?: number;
}

/** By name, as one name may have two numbers. */
const NAMES = `concat(${nameOf('referrer')}, ${nameOf('profile')}) AS names`;

// Two clicks can look exactly alike, so the file's nth such click is new if fewer than n are stored.
// Of a quarter-hour that is known only as sums, as many are taken to be there as it holds.
const ADD_DAY = `
  WITH given AS MATERIALIZED (
    SELECT *, row_number() OVER (PARTITION BY url_id, at, names) AS nth
    FROM (SELECT *, ${NAMES} FROM past_clicks WHERE at::date = $1) click
  ), stored AS MATERIALIZED (
    SELECT url_id, at, names, row_number() OVER (PARTITION BY url_id, at, names) AS nth
    FROM (SELECT DISTINCT url_id AS link FROM given) links, LATERAL (
      SELECT url_id, at, ${NAMES} FROM clicks WHERE url_id = link AND at::date = $1 AND at >= $1 AND at < $1 + 1 OFFSET 0
    ) click
  ), unmatched AS MATERIALIZED (
    SELECT *, url_id AS link, ${quarterOf('at')} AS part,
      row_number() OVER (PARTITION BY url_id, ${quarterOf('at')}, person IS NULL ORDER BY at) AS place
    FROM (SELECT given.* FROM given FULL JOIN stored USING (url_id, at, names, nth)
      WHERE (stored.nth IS NULL AND given.nth IS NOT NULL) IS TRUE) click
  ), added AS (
    INSERT INTO clicks SELECT nextval(${SEQUENCE}), at, url_id, target, profile, referrer, person FROM unmatched
    WHERE place > (
      SELECT coalesce(sum(CASE WHEN person IS NULL THEN ${BOTS_OF_SUM} ELSE clicks END), 0) FROM click_sums
      WHERE day = $1 AND url_id = link AND quarter = part
    ) ORDER BY at RETURNING at, url_id, person
  ), ${noteDays('added', 'count(*)')}
  SELECT url_id AS id, count(person) AS people, count(*) - count(person) AS bots FROM added GROUP BY 1`;

/** Adds a file's clicks, within one transaction. They are all set aside first, as they may come in any order. */
@Injectable()
export class PastClicksRepository {
  async begin(transaction: EntityManager): Promise<void> {
    // One day may have millions, which are compared in one statement.
    await transaction.query(`
      SET LOCAL statement_timeout = 0; SET LOCAL work_mem = '16MB';
      CREATE TEMPORARY TABLE past_clicks ON COMMIT DROP AS SELECT at, url_id, target, profile, referrer, person FROM clicks LIMIT 0`);
  }

  async setAside(transaction: EntityManager, past: PastClick[]): Promise<void> {
    if (past.length === 0) return;
    const links = await transaction.query<Pick<Url, 'id' | 'user_id' | 'short_code'>[]>(
      'SELECT id, user_id, short_code FROM urls WHERE id = ANY($1)',
      [past.map(({ urlId }) => urlId)],
    );
    const byId = new Map(links.map((link) => [link.id, link]));
    const dictionary = new Dictionary();
    const clicks = past.map(({ urlId, visitor, via, destination, person }) => {
      const { user_id: userId = null, short_code = '' } = byId.get(urlId) ?? {};
      const details = JSON.stringify({ short_code });
      return dictionary.clickOf(
        { urlId, userId, type: 'redirect', at: 0, details, via, destination, person },
        visitor,
      );
    });
    await storeDictionary(transaction, dictionary);
    await transaction.query(
      'INSERT INTO past_clicks SELECT * FROM unnest($1::timestamp[], $2::bigint[], $3::int[], $4::int[], $5::int[], $6::int[])',
      [
        `{${past.map(({ time }) => time).join()}}`,
        numbers(past.map(({ urlId }) => urlId)),
        ...(['target', 'profile', 'referrer'] as const).map((field) =>
          numbers(clicks.map((click) => click[field]?.id)),
        ),
        numbers(clicks.map(({ person }) => person)),
      ],
    );
  }

  /** Adds those that are not stored yet, and tells after each day how many it had, and which were new. */
  async *add(transaction: EntityManager): AsyncIterable<{ given: number; added: Counts[] }> {
    await transaction.query('CREATE INDEX ON past_clicks ((at::date))');
    await announceIds(transaction);
    const days = await transaction.query<{ day: string; given: number }[]>(
      'SELECT at::date::text AS day, count(*) AS given FROM past_clicks GROUP BY at::date ORDER BY 1',
    );
    for (const { day, given } of days) {
      await transaction.query('SELECT add_click_partition($1)', [day]);
      yield { given, added: await transaction.query<Counts[]>(ADD_DAY, [day]) };
    }
  }
}
