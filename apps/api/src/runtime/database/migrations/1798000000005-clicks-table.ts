import type { MigrationInterface, QueryRunner } from 'typeorm';
import { lockGently } from './lock-gently';

const ROWS_A_STEP = 1_000_000;

// Renaming `batch` also stops a replica of an earlier release from storing anything, so its clicks wait in its journal.
const TABLES = `
  ${lockGently('events, event_writers, click_totals, click_names, click_sums, click_stats, pending_clicks, unranked_urls')};
  SET LOCAL work_mem = '32MB'; SET LOCAL maintenance_work_mem = '128MB';
  ALTER TABLE event_writers RENAME batch TO position;
  ALTER TABLE click_totals ADD undated_clicks bigint, ADD undated_bots bigint;
  ALTER TABLE click_sums ADD flood boolean NOT NULL DEFAULT false;
  CREATE UNIQUE INDEX click_sums_of_floods ON click_sums (day, url_id, quarter) WHERE flood;
  CREATE INDEX click_profiles ON click_names (id) WHERE NOT starts_with(name, 'r:');
  CREATE TABLE click_runs (id serial PRIMARY KEY, name text NOT NULL, after_id bigint NOT NULL);
  INSERT INTO click_runs (name, after_id) VALUES (left(md5(random()::text), 10), 0);
  CREATE TABLE click_targets (
    url_id bigint NOT NULL, user_id bigint, id serial PRIMARY KEY, short_code text NOT NULL, destination text
  );
  CREATE TABLE clicks (
    id bigint NOT NULL, at timestamp NOT NULL, url_id bigint NOT NULL,
    target integer NOT NULL, profile integer NOT NULL, referrer integer, person integer
  ) PARTITION BY RANGE (at)`;

/** Attaching holds up no reader and no writer. The first lock keeps retention from dropping the partition. */
const ADD_PARTITION = `
  CREATE FUNCTION add_click_partition(day date) RETURNS void LANGUAGE plpgsql AS $$
  DECLARE
    month date := date_trunc('month', greatest(day, '2025-12-01')::timestamp);
    name text := to_char(month, '"clicks"_YYYY_MM');
  BEGIN
    LOCK ONLY clicks IN ROW EXCLUSIVE MODE;
    IF to_regclass(name) IS NOT NULL THEN RETURN; END IF;
    LOCK ONLY clicks IN SHARE UPDATE EXCLUSIVE MODE;
    IF to_regclass(name) IS NOT NULL THEN RETURN; END IF;
    EXECUTE format('CREATE TABLE %1$I (LIKE clicks); ALTER TABLE clicks ATTACH PARTITION %1$I FOR VALUES FROM (%2$s) TO (%3$L)',
      name, CASE month WHEN '2025-12-01' THEN 'MINVALUE' ELSE quote_literal(month) END, month + interval '1 month');
  END $$`;

const CODE = `details ->> 'short_code'`;
/** Whether the new row can hold all of an event. Any other stays an event, and its click becomes a sum. */
const MOVES = `(profile IS NOT NULL AND event_type = 'redirect' AND context IS NULL
  AND ${CODE} IS NOT NULL AND details = jsonb_build_object('short_code', ${CODE}))`;
/** Where a bot went was not recorded. */
const DESTINATION = `CASE WHEN person IS NULL THEN '' ELSE events.destination END`;

const DICTIONARY = `
  INSERT INTO click_names (name) SELECT DISTINCT referrer_name FROM events WHERE referrer_name IS NOT NULL;
  INSERT INTO click_targets (url_id, user_id, short_code, destination)
  SELECT DISTINCT coalesce(url_id, -1), user_id, ${CODE}, ${DESTINATION} FROM events WHERE profile IS NOT NULL AND ${CODE} IS NOT NULL;
  SELECT add_click_partition(day) FROM (SELECT DISTINCT timestamp::date AS day FROM events WHERE profile IS NOT NULL) days;
  ANALYZE click_targets`;

const MOVE = `
  INSERT INTO clicks
  SELECT events.id, timestamp, target.url_id, target.id, profile,
    CASE WHEN referrer_name IS NULL THEN referrer ELSE (SELECT min(id) FROM click_names WHERE name = referrer_name) END, person
  FROM events JOIN click_targets target
    ON (target.url_id, coalesce(target.user_id, -1), short_code, coalesce(target.destination, '-'))
      = (coalesce(events.url_id, -1), coalesce(events.user_id, -1), ${CODE}, coalesce(${DESTINATION}, '-'))
  WHERE events.id > $1 AND events.id <= $2 AND ${MOVES}`;

const INDEXES = `
  CREATE INDEX clicks_by_url ON clicks (url_id, (at::date));
  CREATE INDEX clicks_by_id ON clicks ((id >> 11));
  CREATE INDEX clicks_by_time ON clicks (date_bin('15 min', at, '2000-01-01'));
  CREATE INDEX click_targets_by_url ON click_targets (url_id);
  CREATE INDEX click_targets_by_user ON click_targets (user_id) WHERE user_id IS NOT NULL`;

const linesOf = (text: string): string => `unnest(string_to_array(${text}, E'\\n'))`;
const isReferrer = `starts_with(code, 'r:')`;

/**
 * Rows `(url_id, quarter, code, clicks)`, where an empty code counts people. The quarter-hours of all links
 * together also hold the clicks of links whose id was given out again. Their referrers are not known.
 */
const SUMS = `
  WITH stats AS (
    SELECT scope, owner, quarter, code, counted.clicks FROM click_stats, LATERAL (
      SELECT key, value::bigint FROM json_each_text(breakdown) UNION ALL VALUES ('', clicks), ('bot', bot_clicks)
    ) counted (code, clicks) WHERE span = 1 AND scope IN ('link', 'all')
  ), disowned AS (
    SELECT quarter, code, sum(CASE scope WHEN 'all' THEN clicks ELSE -clicks END) AS clicks FROM stats
    WHERE NOT ${isReferrer} GROUP BY 1, 2
  ), visits AS (
    SELECT url_id, floor(at / 900000.0)::int AS quarter, visitor, nullif(destination, '') AS destination, count(*) AS clicks FROM (
      SELECT unnest(url_ids), unnest(times), ${linesOf('visitors')}, ${linesOf('destinations')} FROM pending_clicks
      UNION ALL SELECT url_id, floor(extract(epoch FROM timestamp) * 1000),
        CASE WHEN person IS NULL THEN 'bot' ELSE concat(coalesce(referrer_name, referrer::text), E'\\t', profile) END, destination
      FROM events WHERE profile IS NOT NULL AND NOT ${MOVES}
    ) visit (url_id, at, visitor, destination) WHERE visitor <> '' GROUP BY 1, 2, 3, 4
  ), counts (url_id, quarter, code, clicks) AS (
    SELECT owner, quarter, code, clicks FROM stats WHERE scope = 'link'
    UNION ALL SELECT -1, quarter, unnest(CASE code WHEN '' THEN '{"",r:Other}' ELSE ARRAY[code] END), clicks FROM disowned
    UNION ALL SELECT coalesce(url_id, -1), quarter, unnest(CASE visitor WHEN 'bot' THEN '{bot}'
      ELSE string_to_array(visitor, E'\\t') || ARRAY['', 't:' || destination] END), clicks FROM visits
  ), summed AS (
    INSERT INTO click_sums
    SELECT url_id, 'epoch'::date + floor(quarter / 96.0)::int, quarter, coalesce(sum(clicks) FILTER (WHERE code = ''), 0),
      json_object_agg(code, clicks) FILTER (WHERE code <> '')
    FROM (SELECT url_id, quarter, code, sum(clicks) AS clicks FROM counts WHERE clicks > 0 AND code IS NOT NULL GROUP BY 1, 2, 3) counted
    GROUP BY quarter, url_id ORDER BY quarter RETURNING day
  ) INSERT INTO click_days (day, clicks) SELECT day, count(*) FROM summed GROUP BY 1;
  DROP TABLE click_stats, pending_clicks, unranked_urls`;

/** What a total has beyond its link's dated clicks came with an import. */
const UNDATED = `
  UPDATE click_totals total SET undated_clicks = nullif(greatest(clicks - people, 0), 0), undated_bots = nullif(greatest(bot_clicks - bots, 0), 0)
  FROM (
    SELECT id, sum(people) AS people, sum(bots) AS bots FROM (
      SELECT url_id, count(person), count(*) - count(person) FROM clicks GROUP BY 1
      UNION ALL SELECT url_id, clicks, coalesce((counts ->> 'bot')::int, 0) FROM click_sums
      UNION ALL SELECT url_id, 0, 0 FROM click_totals
    ) dated (id, people, bots) GROUP BY 1
  ) dated WHERE id = url_id AND (clicks > people OR bot_clicks > bots)`;

/** Deleting the rows would keep their room. */
const EMPTY_EVENTS = `
  CREATE TEMPORARY TABLE kept AS SELECT id, url_id, user_id, event_type, timestamp, details, context FROM events WHERE NOT ${MOVES};
  TRUNCATE events;
  INSERT INTO events (id, url_id, user_id, event_type, timestamp, details, context) SELECT * FROM kept ORDER BY id;
  DROP TABLE kept`;

const FINISH = `
  ALTER TABLE events DROP referrer, DROP profile, DROP person, DROP referrer_name, DROP destination;
  ANALYZE events, clicks, click_sums`;

export class ClicksTable1798000000005 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const sql of [TABLES, ADD_PARTITION, DICTIONARY]) await runner.query(sql);
    const moved = await this.moveClicks(runner);
    for (const sql of [INDEXES, SUMS, UNDATED]) await runner.query(sql);
    if (moved > 0) await runner.query(EMPTY_EVENTS);
    await runner.query(FINISH);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('This cannot be undone; restore a backup'));
  }

  private async moveClicks(runner: QueryRunner): Promise<number> {
    const report = runner.data.onProgress as ((message: string) => void) | undefined;
    const numberOf = async (sql: string, parameters?: unknown[]) =>
      ((await runner.query(sql, parameters)) as [{ n: number | null }])[0].n;
    const total = await numberOf('SELECT count(profile) AS n FROM events');
    const next = `SELECT max(id) AS n FROM (SELECT id FROM events WHERE id > $1 ORDER BY id LIMIT ${ROWS_A_STEP}) step`;
    let moved = 0;
    for (
      let after = -1, last;
      total && (last = await numberOf(next, [after])) !== null;
      after = last
    ) {
      moved += (await runner.query(MOVE, [after, last], true)).affected ?? 0;
      report?.(
        `Moved ${moved.toLocaleString('en')} of ${total.toLocaleString('en')} clicks to their new table`,
      );
    }
    return moved;
  }
}
