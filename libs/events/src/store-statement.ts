// The subquery keeps the planner from splitting a text that no row will need.
const split = (text: string): string =>
  `unnest(string_to_array((SELECT ${text}::text), E'\\n', ''))`;

// A copy for each webhook, in rows that fit one delivery. A long event gets a row of its own.
const OWE = `
  INSERT INTO webhook_backlog (webhook_id, batch, size, events)
  SELECT webhooks.id, $1::uuid || '-' || $2::bigint, size, events FROM webhooks, LATERAL (
    SELECT count(*) AS size, min(n) AS first, string_agg(concat(n, E'\\t', type, E'\\t', at, E'\\t', url_id, E'\\t',
      user_id, E'\\t', details, E'\\t', context, E'\\t', visitor), E'\\n') AS events
    FROM ROWS FROM (unnest($3::bigint[]), unnest($4::bigint[]), ${split('$5')}, unnest($6::bigint[]),
        ${split('$7')}, ${split('$13')}, ${split('$11')})
      WITH ORDINALITY AS event (url_id, user_id, type, at, details, context, visitor, n)
    WHERE type = ANY(webhooks.types) AND EXISTS (SELECT FROM fresh)
    GROUP BY CASE WHEN octet_length(details) > 500 THEN -n ELSE (n - 1) / 500 END
  ) part ORDER BY first`;

// The token tells databases apart, and the object ids tell one from its copy or restored backup.
export const IDENTITY = `
  SELECT left(md5(concat_ws(' ', (SELECT token FROM database_identity LIMIT 1),
    'database_identity'::regclass::oid, oid)), 16) AS id
  FROM pg_database WHERE datname = current_database()`;

// A database that has lost its latest rows gives their ids out again. So an event is stored with the
// id of its link or user only if they are still there, and otherwise with one that nobody can get.
const without = (ids: string, gone: string, nobody: string): string => `
  CASE WHEN EXISTS (SELECT FROM ${gone}) THEN ARRAY(
    SELECT CASE WHEN id IN (SELECT id FROM ${gone}) THEN ${nobody} ELSE id END FROM unnest(${ids}) AS id
  ) ELSE ${ids} END`;
const OWNERS = `
  links AS MATERIALIZED (
    SELECT *, (SELECT (stamp = link.stamp) IS NOT FALSE FROM urls WHERE id = link.id) AS known
    FROM unnest($8::bigint[], $9::bigint[], $10::bigint[], $16::int[]) AS link (id, people, bots, stamp)
  ), gone_links AS (SELECT id FROM links WHERE known IS NOT TRUE
  ), gone_users AS (
    SELECT id FROM unnest($17::bigint[]) AS named (id) WHERE (SELECT true FROM users WHERE id = named.id) IS NULL
  ), owners AS (
    SELECT ${without('$3::bigint[]', 'gone_links', '-1')} AS url_ids,
      ${without('$4::bigint[]', 'gone_users', 'NULL')} AS user_ids
  )`;

// One statement, so one transaction. `fresh` is empty if any of this batch was stored before.
// A journal's position never ages, as its file may lie on a machine that is off for months.
// Totals are locked in the order of their ids, so that writers cannot deadlock.
export const STORE = `
  WITH database AS (${IDENTITY}
  ), fresh AS (
    INSERT INTO event_writers AS writer (id, batch, written_at)
    SELECT $1::uuid, $2::bigint, CASE WHEN $15::text IS NULL THEN now() ELSE 'infinity' END
    WHERE $15 IS NULL OR $15 IN (SELECT id FROM database)
    ON CONFLICT (id) DO UPDATE SET batch = $2, written_at = excluded.written_at WHERE writer.batch <= $14
    RETURNING 1
  ), ${OWNERS}, stored AS (
    INSERT INTO events (url_id, user_id, event_type, timestamp, details, context)
    SELECT unnest(url_ids), unnest(user_ids), ${split('$5')},
      'epoch'::timestamp + unnest($6::bigint[]) * interval '1 millisecond', ${split('$7')}::jsonb, ${split('$13')}::jsonb
    FROM owners WHERE EXISTS (SELECT FROM fresh)
  ), owed AS (${OWE}
  ), pending AS (
    INSERT INTO pending_clicks (size, url_ids, user_ids, times, visitors, destinations)
    SELECT cardinality($3), url_ids, user_ids, $6, $11, $12 FROM owners
    WHERE $11::text <> '' AND EXISTS (SELECT FROM fresh)
  ), counted AS (
    INSERT INTO click_totals AS total (url_id, clicks, bot_clicks)
    SELECT id, people, bots FROM links WHERE known AND people + bots > 0 AND EXISTS (SELECT FROM fresh)
    ORDER BY id
    ON CONFLICT (url_id) DO UPDATE
    SET clicks = total.clicks + excluded.clicks, bot_clicks = total.bot_clicks + excluded.bot_clicks
  )
  SELECT EXISTS (SELECT FROM fresh) AS stored, id AS database FROM database`;
