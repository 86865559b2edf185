import { BOT, BREAKDOWNS } from '@waypost/visitors';
import { nameOf } from '../clicks/click-columns';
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

/** Turns counts by a number of the dictionary, or by a name, into counts by each name in it. */
const spelledOut = (coded: string): string => `
  SELECT string_to_table(CASE WHEN code ~ '^\\d' THEN ${nameOf('code::int')} ELSE code END, E'\\t') AS name, clicks
  FROM (${coded}) coded (code, clicks) WHERE clicks > 0`;

/**
 * The tally of single clicks and of sums, as rows `(name, clicks)` in which a name may repeat.
 * A digest covers the link and the day, so those that differ are the unique clicks.
 */
export function tallyOf(
  single: string,
  sums: string,
  { destinations }: { destinations: boolean },
): string {
  const grouped = (name: string, by: string): string =>
    `SELECT ${name}, count(*) FROM single WHERE person IS NOT NULL GROUP BY ${by}`;
  return `
    WITH single AS MATERIALIZED (
      SELECT person, url_id, date_bin('15 min', timestamp, 'epoch') AS start, referrer, profile, referrer_name, destination FROM (${single}) single
    ), sums AS MATERIALIZED (${sums}
    ), by_trait AS MATERIALIZED (
      SELECT referrer, referrer_name, profile, ${destinations ? 'destination' : 'NULL AS destination'}, count(*) AS clicks, count(person) AS people
      FROM single GROUP BY 1, 2, 3, 4
    )
    ${spelledOut(`SELECT coalesce(referrer_name, referrer::text), sum(people)::bigint FROM by_trait GROUP BY referrer, referrer_name
      UNION ALL SELECT profile::text, sum(people)::bigint FROM by_trait GROUP BY profile`)}
    UNION ALL SELECT '${MARKS.destinations}:' || destination, sum(people)::bigint FROM by_trait WHERE destination IS NOT NULL GROUP BY destination
    UNION ALL SELECT '${BOT}', sum(clicks - people)::bigint FROM by_trait
    UNION ALL ${grouped(`'${MARKS.links}:' || coalesce(url_id, -1)`, 'url_id')}
    UNION ALL ${grouped(`'${MARKS.quarters}:' || ${quarterOf('start')}`, 'start')}
    UNION ALL SELECT '${UNIQUE}', count(DISTINCT person) FROM single
    UNION ALL SELECT * FROM (${spelledOut('SELECT key, sum(value::int) FROM sums, json_each_text(counts) GROUP BY 1')}) summed
      WHERE name <> '${SCANS}' ${destinations ? '' : `AND NOT starts_with(name, '${MARKS.destinations}:')`}
    UNION ALL SELECT '${MARKS.links}:' || url_id, sum(clicks) FROM sums GROUP BY url_id
    UNION ALL SELECT '${MARKS.quarters}:' || quarter, sum(clicks) FROM sums GROUP BY quarter
    UNION ALL SELECT '${WITHOUT_DETAIL}', sum(clicks) FROM sums`;
}
