import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { sqlStateOf } from '../../../platform/database/faults';
import { LOCK_NOT_AVAILABLE, tryToLock } from '../../../platform/database/lock';
import { UTC_NOW } from '../../../platform/database/timestamp';
import { pruneRedirectEvents } from '../../events/history/history.repository';
import { binOf, timesBetween } from './clicks-table';
import { noteDays, sumUp } from './sums.repository';

const CUTOFF = `(${UTC_NOW} - $1 * interval '1 day')`;

/** Whole quarter-hours, so that each makes one sum for each link. */
const PRUNE = `
  WITH slice AS MATERIALIZED (
    SELECT least(${CUTOFF}, (
      SELECT ${binOf('at')} + interval '15 min' FROM clicks WHERE ${timesBetween(`'-infinity'::timestamp`, CUTOFF)}
      ORDER BY ${binOf('at')} OFFSET $2 LIMIT 1
    ))
  ), gone AS (DELETE FROM clicks WHERE ${timesBetween(`'-infinity'::timestamp`, '(TABLE slice)')} RETURNING *
  ), ${sumUp('gone')}, ${noteDays('gone', '0')} SELECT count(*) AS pruned FROM gone`;

const PAST_PARTITIONS = `
  SELECT relname AS name FROM pg_inherits JOIN pg_class ON oid = inhrelid
  WHERE inhparent = 'clicks'::regclass AND relname < to_char(${CUTOFF}, '"clicks"_YYYY_MM')`;

@Injectable()
export class RetentionRepository {
  constructor(private readonly dataSource: DataSource) {}

  /** Turns about `limit` old clicks into sums, and returns how many. None while another process is at it. */
  pruneClicks(days: number, limit: number): Promise<number> {
    return this.dataSource.transaction(async (transaction) => {
      if (!(await tryToLock(transaction, 'retention'))) return 0;
      await transaction.query('SET LOCAL statement_timeout = 0');
      return (await transaction.query<[{ pruned: number }]>(PRUNE, [days, limit]))[0].pruned;
    });
  }

  pruneEvents(days: number, limit: number): Promise<number> {
    return pruneRedirectEvents(this.dataSource.manager, days, limit);
  }

  /** Gives the disk of past months back. While a backup or a long question reads them, that waits for a later call. */
  async dropEmptyPartitions(days: number): Promise<void> {
    const past = await this.dataSource.query<{ name: string }[]>(PAST_PARTITIONS, [days]);
    for (const { name } of past) {
      await this.dataSource
        .query(
          `SET LOCAL lock_timeout = 200; LOCK ONLY clicks; DO $$ BEGIN
             IF to_regclass('${name}') IS NULL THEN RETURN; END IF;
             IF NOT EXISTS (SELECT FROM ${name}) THEN DROP TABLE ${name}; END IF;
           END $$`,
        )
        .catch((error: unknown) => {
          if (sqlStateOf(error) !== LOCK_NOT_AVAILABLE) throw error;
        });
    }
  }
}
