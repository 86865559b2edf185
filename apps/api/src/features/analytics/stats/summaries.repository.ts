import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { tryToLock } from '../../../platform/database/lock';
import { isIn } from '../../../platform/database/statement';
import { timesBetween } from '../clicks/clicks-table';
import { EVERY_LINK } from './day-summary.entity';
import { FOR_TALLIES } from './query-limiter';
import { MARKS, tallied, tallyOf } from './tally';

/** With fewer clicks in a day, a link's summary would be no quicker to read than they are. */
const BUSY_LINK = 100;

const ON_DAY = 'at >= $1::date AND at < $1::date + 1';
const OF_DAY = `clicks WHERE ${ON_DAY} AND ${timesBetween('$1::date::timestamp', '$1::date + 1')}`;
const SUMS = 'click_sums WHERE day = $1';
const IS_QUIET = `NOT (${isIn('url_id', 'SELECT unnest(ARRAY(TABLE busy))')})`;

const OF_BUSY_LINK = tallyOf(
  `SELECT ${tallied()} FROM clicks WHERE ${ON_DAY} AND at::date = $1 AND url_id = link`,
  `SELECT * FROM ${SUMS} AND url_id = link`,
  { destinations: true },
);
const OF_QUIET_LINKS = tallyOf(
  `SELECT ${tallied()} FROM ${OF_DAY} AND ${IS_QUIET}`,
  `SELECT * FROM ${SUMS} AND ${IS_QUIET}`,
  { destinations: false },
);

const summaryOf = (tally: string): string => `
  SELECT coalesce(array_agg(name), '{}') AS names, coalesce(array_agg(clicks), '{}') AS counts FROM (
    SELECT name, sum(clicks)::int AS clicks FROM (${tally}) tally (name, clicks) GROUP BY 1 HAVING sum(clicks) > 0
  ) tally`;

// One statement, so that `changes` is of the same moment as the clicks. Tallies add up, so the busy
// links' clicks need not be read again for the summary of every link.
export const SUMMARISE = `
  WITH busy (link) AS MATERIALIZED (
    SELECT url_id FROM (SELECT url_id, count(person) FROM ${OF_DAY} GROUP BY 1 UNION ALL SELECT url_id, clicks FROM ${SUMS}) counted (url_id, clicks)
    WHERE url_id > 0 GROUP BY 1 HAVING sum(clicks) >= ${BUSY_LINK}
  ), own AS MATERIALIZED (SELECT * FROM busy, LATERAL (${summaryOf(OF_BUSY_LINK)}) summary
  ), every AS (${summaryOf(`(${OF_QUIET_LINKS}) UNION ALL
    SELECT * FROM (SELECT unnest(names) AS name, unnest(counts) FROM own) entry WHERE NOT starts_with(name, '${MARKS.destinations}:')`)})
  INSERT INTO day_summaries SELECT $1, link, (SELECT coalesce(sum(changes), 0) FROM click_days WHERE day = $1), names, counts
  FROM (SELECT ${EVERY_LINK} AS link, * FROM every UNION ALL TABLE own) summaries`;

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
