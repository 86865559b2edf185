import type { Timestamp } from '../../../platform/database/timestamp';

/**
 * A row of `clicks`, which is partitioned by month. It has no entity, as a key would add a third to its size.
 * `target` names a row of `click_targets`, and `profile` and `referrer` rows of `click_names`.
 */
export interface ClickRow {
  id: number;
  at: Timestamp;
  url_id: number;
  target: number;
  profile: number;
  /** Null for a bot. */
  referrer: number | null;
  /** Tells one link's people apart within a UTC day. Null for a bot. */
  person: number | null;
}

/** A partition is named after its month. That of December 2025 has all earlier clicks too. */
export const PARTITION = /\bclicks_(\d{4})_(\d\d)/;

// The three indexes are coarse, as equal keys share one entry: on link and day, on blocks of ids, and
// on quarter-hours. Queries must spell their keys as here, and sort what they find.

export const blockOf = (id: string): string => `(${id} >> 11)`;
export const binOf = (time: string): string => `date_bin('15 min', ${time}, '2000-01-01')`;

/** A condition for ids above `after`, up to and with `last`. */
export const idsBetween = (after: string, last: string): string =>
  `${blockOf('id')} BETWEEN ${blockOf(`${after}::bigint`)} AND ${blockOf(`${last}::bigint`)} AND id > ${after} AND id <= ${last}`;

export const hasId = (ids: string): string =>
  `${blockOf('id')} = ANY(ARRAY(SELECT ${blockOf(`unnest(${ids})`)})) AND id = ANY(${ids})`;

/** A condition for times from `since` up to `until`. */
export const timesBetween = (since: string, until: string): string =>
  `${binOf('at')} >= ${binOf(since)} AND ${binOf('at')} < ${until} AND at >= ${since} AND at < ${until}`;

/** SQL for the text of a number of the dictionary. */
export const nameOf = (id: string): string =>
  `(SELECT name FROM click_names WHERE click_names.id = ${id})`;

/** The clicks of a query, with the columns of `events`. */
export const asEvents = (clicks: string): string => `
  SELECT click.id, click.url_id, user_id, 'redirect'::varchar AS event_type, at AS timestamp,
    jsonb_build_object('short_code', short_code) AS details, NULL::jsonb AS context
  FROM (${clicks}) click, LATERAL (SELECT user_id, short_code FROM click_targets WHERE id = target OFFSET 0) target`;
