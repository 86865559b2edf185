import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { tryToLock } from '../../../platform/database/lock';
import { timesBetween } from '../clicks/clicks-table';
import { EVERY_LINK } from './day-summary.entity';
import { FOR_TALLIES } from './query-limiter';
import { MARKS, tallied, tallyOf } from './tally';

/** With fewer clicks in a day, a link's summary would be no quicker to read than they are. */
const BUSY_LINK = 100;

const SINGLE = `SELECT ${tallied()} FROM clicks WHERE at >= $1::date AND at < $1::date + 1`;
const OF_DAY = `${SINGLE} AND ${timesBetween('$1::date::timestamp', '$1::date + 1')}`;
const SUMS = 'SELECT * FROM click_sums WHERE day = $1';

const summaryOf = (tally: string): string => `
  SELECT coalesce(array_agg(name), '{}') AS names, coalesce(array_agg(clicks), '{}') AS counts FROM (
    SELECT name, sum(clicks)::int AS clicks FROM (${tally}) tally (name, clicks) GROUP BY 1 HAVING sum(clicks) > 0
  ) tally`;

// One statement, so that `changes` is of the same moment as the clicks.
export const SUMMARISE = `
  WITH every AS MATERIALIZED (${summaryOf(tallyOf(OF_DAY, SUMS, { destinations: false }))}
  ), busy AS MATERIALIZED (
    SELECT substr(name, 3)::bigint AS link FROM every, unnest(names, counts) AS entry (name, clicks)
    WHERE starts_with(name, '${MARKS.links}:') AND clicks >= ${BUSY_LINK}
  )
  INSERT INTO day_summaries SELECT $1, link, (SELECT coalesce(sum(changes), 0) FROM click_days WHERE day = $1), names, counts FROM (
    SELECT ${EVERY_LINK} AS link, * FROM every UNION ALL SELECT * FROM busy, LATERAL (
      ${summaryOf(tallyOf(`${SINGLE} AND at::date = $1 AND url_id = link`, `${SUMS} AND url_id = link`, { destinations: true }))}
    ) summary WHERE link > 0
  ) summaries`;

const DUE = `
  SELECT day::text FROM (SELECT day, sum(changes) AS changes FROM click_days WHERE day < current_date GROUP BY 1) days
  WHERE changes IS DISTINCT FROM (SELECT changes FROM day_summaries WHERE day = days.day AND url_id = ${EVERY_LINK})
    AND day IS DISTINCT FROM current_date - $1::int`;

@Injectable()
export class SummariesRepository {
  constructor(private readonly dataSource: DataSource) {}

  /** Past days with no good summary, newest first. Not the one that retention is working through. */
  async dueDays(retentionDays: number | undefined): Promise<string[]> {
    const rows = await this.dataSource.query<{ day: string }[]>(`${DUE} ORDER BY days.day DESC`, [
      retentionDays,
    ]);
    return rows.map(({ day }) => day);
  }

  /** False if another process is at this work. */
  summarise(day: string): Promise<boolean> {
    return this.dataSource.transaction(async (transaction) => {
      if (!(await tryToLock(transaction, 'summaries'))) return false;
      await transaction.query(`SET LOCAL statement_timeout = 0; ${FOR_TALLIES}`);
      await transaction.query('DELETE FROM day_summaries WHERE day = $1', [day]);
      await transaction.query(SUMMARISE, [day]);
      return true;
    });
  }
}
