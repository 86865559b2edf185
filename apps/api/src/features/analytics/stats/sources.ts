import { type Bind, isIn } from '../../../platform/database/statement';
import type { Span } from '../../../platform/input/time-range';
import { timesBetween } from '../clicks/clicks-table';
import { QUARTER_MS } from '../clicks/quarters';
import { EVERY_LINK } from './day-summary.entity';
import { type Periods, quartersOf } from './periods';
import { linkCondition, type Selection, visitorCondition } from './selection';
import { tallied } from './tally';

/** Looking a link up in a day costs about as much as reading this many clicks. */
const LOOK_UP_COST = 8;

/** Whether the clicks of a row of `days` are found link by link, and not by reading them all. */
export const IS_LOOKED_UP = `clicks > ${LOOK_UP_COST} * (SELECT count(*) FROM chosen)`;
/** Conditions on `clicks`, for a row of `days`: all of its clicks, and those of one `link`. */
export const IN_DAY = timesBetween('since', 'until');
export const OF_LINK = 'url_id = link AND at::date = day AND at >= since AND at < until';

export const timeOf = (milliseconds: number, bind: Bind): string =>
  `('epoch'::timestamp + ${bind(`${milliseconds} ms`)}::interval)`;

/** A condition on `click_sums`. A sum counts where its quarter-hour starts. */
export const sumsIn = ({ from, to }: Span): string =>
  `quarter >= ${Math.ceil(from / QUARTER_MS)} AND quarter < ${Math.ceil(to / QUARTER_MS)}`;

/** The steps `days`, the UTC days that have clicks, each cut to the span, and `chosen`, the links to look up in them. */
export function scopeOf(selection: Selection, { from, to }: Span, bind: Bind) {
  const links = linkCondition(selection, bind);
  const [since, until] = [timeOf(from, bind), timeOf(to, bind)];
  const ofLinks = `SELECT id FROM urls WHERE ${links ?? 'false'}`;
  // Of many links, most have never been clicked. Past the limit, no day is looked up link by link.
  const few = `${ofLinks} AND (SELECT true FROM click_totals WHERE url_id = id) LIMIT (SELECT greatest(max(clicks), 0) / ${LOOK_UP_COST} + 1 FROM days)`;
  const steps = `days AS MATERIALIZED (
      SELECT day, greatest(day, ${since}) AS since, least(day + 1, ${until}) AS until, sum(clicks)::bigint AS clicks, sum(changes)::bigint AS changes
      FROM click_days WHERE day >= ${since}::date AND day < ${until} GROUP BY day ORDER BY day DESC
    ), chosen AS MATERIALIZED (${selection.ids ? ofLinks : few}
    ), every_chosen AS MATERIALIZED (SELECT ARRAY(${ofLinks}) AS ids)`;
  const visitors = visitorCondition(selection, bind);
  return {
    steps,
    isAll: !links,
    // The array hides their number. If it seemed too large to hash, each click would go through them all.
    isChosen: links ? isIn('url_id', 'SELECT unnest(ids) FROM every_chosen') : 'true',
    hasVisitorFilter: Boolean(visitors),
    // The span again, so that other months' partitions are not even planned for.
    isWanted: `at >= ${since} AND at < ${until} AND ${visitors ?? 'true'}`,
  };
}

/**
 * Where a question's clicks are, each in exactly one of these:
 * - `single`, the `tallied` columns of `clicks`;
 * - `sums`, rows of `click_sums`;
 * - `parts` that have `names`, which are summaries of those two.
 */
export function sourcesOf(selection: Selection, span: Periods, bind: Bind) {
  const { steps, isAll, isChosen, hasVisitorFilter, isWanted } = scopeOf(selection, span, bind);
  const links = isAll
    ? `SELECT ${EVERY_LINK}`
    : `SELECT id FROM chosen WHERE ${IS_LOOKED_UP} UNION ALL SELECT NULL WHERE NOT ${IS_LOOKED_UP}`;
  // Each part is read by a query of its own, which OFFSET keeps the planner from merging. The links are
  // chosen one level up, or each partition would build their hash table anew.
  const read = (columns: string, rows: string, ofDay: string, ofLink: string): string => `
    SELECT row.* FROM parts, LATERAL (
      SELECT ${columns} FROM (SELECT * FROM ${rows} AND ${ofDay} OFFSET 0) whole WHERE ${isChosen} OFFSET 0
    ) row WHERE names IS NULL AND coalesce(link, ${EVERY_LINK}) = ${EVERY_LINK}
    ${isAll ? '' : `UNION ALL SELECT row.* FROM parts, LATERAL (SELECT ${columns} FROM ${rows} AND ${ofLink} OFFSET 0) row WHERE names IS NULL AND link IS NOT NULL`}`;

  return {
    steps: `${steps}, parts AS MATERIALIZED (
      SELECT day, since, until, link, names, counts FROM days CROSS JOIN LATERAL (${links}) links (link) LEFT JOIN LATERAL (
        SELECT names, counts FROM day_summaries summary WHERE ${hasVisitorFilter ? 'false' : 'since = days.day AND until = days.day + 1'}
          AND (summary.day, url_id, summary.changes) = (days.day, link, days.changes) OFFSET 0
      ) summary ON true
    )`,
    hasVisitorFilter,
    single: read(tallied(quartersOf(span)), `clicks WHERE ${isWanted}`, IN_DAY, OF_LINK),
    sums: read(
      '*',
      `click_sums WHERE day = parts.day AND ${sumsIn(span)}`,
      'true',
      'url_id = link',
    ),
  };
}
