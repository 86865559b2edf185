import type { EntityManager } from 'typeorm';
import { lock } from '../../../platform/database/lock';
import { statement } from '../../../platform/database/statement';
import type { Span } from '../../../platform/input/time-range';
import type { Counts } from '../../urls/totals.repository';
import { timesBetween } from '../clicks/clicks-table';
import { BOTS_OF_SUM, noteDays } from '../clicks/sums.repository';
import { linkCondition, type Selection, visitorCondition } from '../stats/selection';
import { sumsIn, timeOf } from '../stats/sources';

/** Deletes what the statistics count for this question, and gives each link's share. */
export async function removeClicks(
  transaction: EntityManager,
  selection: Selection,
  span: Span,
  onlyCount: boolean,
): Promise<Counts[]> {
  const take = (columns: string, rows: string): string =>
    onlyCount ? `SELECT ${columns} FROM ${rows}` : `DELETE FROM ${rows} RETURNING ${columns}`;
  await transaction.query('SET LOCAL statement_timeout = 0');
  // Or clicks that are being pruned would be neither among the rows nor among the sums.
  if (!onlyCount) await lock(transaction, 'retention');
  return transaction.query(
    ...statement((bind) => {
      const [links, visitors] = [linkCondition(selection, bind), visitorCondition(selection, bind)];
      const isChosen = links ? `url_id IN (SELECT id FROM urls WHERE ${links})` : 'true';
      const isInSpan = timesBetween(timeOf(span.from, bind), timeOf(span.to, bind));
      const single = take(
        'url_id, at::date AS day, (person IS NOT NULL)::int AS people, (person IS NULL)::int AS bots',
        `clicks WHERE ${isInSpan} AND ${isChosen} AND ${visitors ?? 'true'}`,
      );
      const sums = take(
        `url_id, day, clicks, ${BOTS_OF_SUM}`,
        `click_sums WHERE ${visitors ? 'false' : sumsIn(span)} AND ${isChosen}`,
      );
      return `WITH single AS (${single}), sums AS (${sums}), gone AS (TABLE single UNION ALL TABLE sums)
        ${onlyCount ? '' : `, ${noteDays('gone', '-sum(people + bots)', 'day')}`}
        SELECT url_id AS id, sum(people) AS people, sum(bots) AS bots FROM gone GROUP BY 1`;
    }),
  );
}
