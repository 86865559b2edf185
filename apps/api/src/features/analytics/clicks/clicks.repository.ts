import { Injectable } from '@nestjs/common';
import { NO_LINK } from '@waypost/events';
import { Any, DataSource, type EntityManager } from 'typeorm';
import { UTC_NOW } from '../../../platform/database/timestamp';
import type { Event } from '../../events/history/event.entity';
import { ClickTarget } from './click-target.entity';
import { asEvents, hasId } from './clicks-table';
import { quarterOf } from './quarters';
import { BOTS_OF_SUM, noteDays, sumUp } from './sums.repository';

export interface Flood {
  short_code: string | null;
  /** Of all links. */
  visits: number;
}

/** Changes stored clicks, so that each is still counted in exactly one place. */
@Injectable()
export class ClicksRepository {
  constructor(private readonly dataSource: DataSource) {}

  /** Keeps a click as a sum, and gives it as an event, so that this can be changed and the statistics stay. */
  detach(transaction: EntityManager, id: number): Promise<Event[]> {
    return transaction.query(
      `WITH gone AS (DELETE FROM clicks WHERE ${hasId('$1::bigint[]')} RETURNING *), ${sumUp('gone')}, ${noteDays('gone', '0')}
       ${asEvents('TABLE gone')}`,
      [[id]],
    );
  }

  /** What deleted links left must not pass to new ones that get their ids. It stays in the overall figures. */
  async disownLinks(transaction: EntityManager, urlIds: number[]): Promise<void> {
    await transaction.update(ClickTarget, { url_id: Any(urlIds) }, { url_id: NO_LINK });
    await transaction.query(
      `WITH sums AS (
         UPDATE click_sums SET url_id = ${NO_LINK}, flood = false WHERE day = ANY(ARRAY(SELECT DISTINCT day FROM click_days))
           AND url_id BETWEEN $2 AND $3 AND url_id + 0 = ANY($1)
         RETURNING day
       ), single AS (UPDATE clicks SET url_id = ${NO_LINK} WHERE url_id = ANY($1) RETURNING at::date)
       INSERT INTO click_days (day, clicks) SELECT day, 0 FROM sums UNION SELECT at, 0 FROM single`,
      // A range is one look-up in each day, where a list would be hundreds.
      [urlIds, Math.min(...urlIds), Math.max(...urlIds)],
    );
  }

  /** The same for deleted users. */
  async disownUsers(transaction: EntityManager, userIds: number[]): Promise<void> {
    await transaction.update(ClickTarget, { user_id: Any(userIds) }, { user_id: null });
  }

  /** The link that got most of the last hour's floods, if there were any. */
  async latestFlood(): Promise<Flood | undefined> {
    const since = `(${UTC_NOW} - interval '1 hour')`;
    const [flood] = await this.dataSource.query<Flood[]>(
      `SELECT (SELECT short_code FROM urls WHERE id = url_id), sum(sum(${BOTS_OF_SUM})) OVER ()::bigint AS visits FROM click_sums
       WHERE flood AND day >= ${since}::date AND quarter >= ${quarterOf(since)} GROUP BY url_id ORDER BY sum(${BOTS_OF_SUM}) DESC LIMIT 1`,
    );
    return flood;
  }

  /** Or the first click of a month would wait for any import that has added a partition too. */
  async addPartitionsAhead(): Promise<void> {
    await this.dataSource.query(
      'SELECT add_click_partition(current_date + days) FROM generate_series(0, 1) AS days',
    );
  }

  /** Leaves one row for each day. Processes that merge at once take different rows. */
  async mergeDays(): Promise<void> {
    await this.dataSource.query(
      `WITH gone AS (
         DELETE FROM click_days WHERE id IN (
           SELECT id FROM click_days WHERE day IN (SELECT day FROM click_days GROUP BY 1 HAVING count(*) > 1)
           FOR UPDATE SKIP LOCKED
         ) RETURNING *
       ) INSERT INTO click_days (day, clicks, changes) SELECT day, sum(clicks), sum(changes) FROM gone GROUP BY 1`,
    );
  }
}
