import { BOT, BREAKDOWNS } from '@waypost/visitors';
import { nameOf } from '../clicks/clicks-table';
import { quarterOf } from '../clicks/quarters';

/**
 * A tally is a list of names with their counts, and tallies add up name by name. Most names start with
 * one of these marks and a colon, and count people's clicks.
 */
export const MARKS = {
  ...BREAKDOWNS,
  destinations: 't',
  utm_sources: 'u',
  utm_mediums: 'm',
  utm_campaigns: 'p',
  links: 'l',
  quarters: 'q',
} as const;
export const [UNIQUE, SCANS, WITHOUT_DETAIL] = ['unique', 'v:qr', 'summed'];

/** One number for a person on a link, as numbers are far quicker to sort than rows. */
const WHO = '((url_id << 32) # person)';
/** Each day is sorted by itself, as one hash table of all people would spill to disk. */
const IS_FIRST = `person IS NOT NULL AND ${WHO} IS DISTINCT FROM lag(${WHO}) OVER (ORDER BY ${WHO})`;

/** Turns counts by a number of the dictionary, or by a name, into counts by each name in it. */
const spelledOut = (coded: string): string => `
  SELECT string_to_table(CASE WHEN ascii(code) < ascii('a') THEN ${nameOf('code::int')} ELSE code END, E'\\t') AS name, clicks
  FROM (${coded}) coded (code, clicks)`;

const ofPeople = (value: string): string => `CASE WHEN person IS NOT NULL THEN ${value} END`;

const divisorOf = (a: number, b: number): number => (b === 0 ? a : divisorOf(b, a % b));

/**
 * What a tally needs of a row of `clicks`, in a query for one UTC day. For a bot, `traits` is 0 and the rest is null.
 * @param starts the quarter-hours at which periods start. Clicks are binned as coarsely as keeps those apart
 */
export function tallied([first = 0, ...later]: number[] = [0, 1]): string {
  const step = later.reduce((each, start) => divisorOf(start - first, each), 0) || 2 ** 20;
  const bin = `date_bin('${step * 15} min', at, 'epoch'::timestamp + '${first * 15} min')`;
  return `${IS_FIRST} AS is_first, coalesce(${ofPeople('profile')}, 0) AS traits, referrer, ${ofPeople('target')} AS target,
    ${ofPeople('url_id')} AS url, ${ofPeople(bin)} AS start`;
}

/**
 * The tally of single clicks and of sums, as rows `(name, clicks)` in which a name may repeat.
 * @param single a query for `tallied`
 */
export function tallyOf(
  single: string,
  sums: string,
  { destinations }: { destinations: boolean },
): string {
  // In each row of a grouping set, the columns of the other sets are null.
  const code = `coalesce(CASE traits WHEN 0 THEN '${BOT}' ELSE traits::text END, referrer::text,
    '${MARKS.links}:' || url, '${MARKS.quarters}:' || ${quarterOf('start')} ${destinations ? `, '${MARKS.destinations}:' || (SELECT destination FROM click_targets WHERE id = target)` : ''})`;
  return `
    WITH sums AS MATERIALIZED (${sums}), single AS (
      SELECT array_agg(${code}) AS codes, array_agg(clicks) AS counts, (sum(firsts) FILTER (WHERE traits > 0))::bigint AS people
      FROM (
        SELECT traits, referrer, url, start, ${destinations ? 'target,' : ''} count(*) AS clicks, count(*) FILTER (WHERE is_first) AS firsts
        FROM (${single}) click GROUP BY GROUPING SETS (traits, referrer, url, start${destinations ? ', target' : ''})
      ) grouped
    )
    ${spelledOut(`SELECT unnest(array_append(codes, '${UNIQUE}')), unnest(counts || people) FROM single`)}
    UNION ALL SELECT * FROM (${spelledOut('SELECT key, sum(value::int) FROM sums, json_each_text(counts) GROUP BY 1')}) summed
      WHERE name <> '${SCANS}' ${destinations ? '' : `AND NOT starts_with(name, '${MARKS.destinations}:')`}
    UNION ALL SELECT '${MARKS.links}:' || url_id, sum(clicks) FROM sums GROUP BY url_id
    UNION ALL SELECT '${MARKS.quarters}:' || quarter, sum(clicks) FROM sums GROUP BY quarter
    UNION ALL SELECT '${WITHOUT_DETAIL}', sum(clicks) FROM sums`;
}
