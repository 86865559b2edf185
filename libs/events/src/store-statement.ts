import { type Batch, type Column, numbers } from './batch';
import type { Source } from './entry';

/** Adds a parameter to a statement, and gives its placeholder. */
export type Bind = (value: unknown) => string;

/**
 * What a feature adds to the statement that stores a batch, and so to its transaction. Its steps must
 * write nothing unless `fresh` has a row. They may also read `links (id, people, bots, known)`.
 */
export type BatchPart = (statement: {
  batch: Batch;
  source: Source;
  bind: Bind;
  /** SQL for a set: this field of each event, in order. */
  each: (column: Column) => string;
}) => Addition | undefined;

interface Addition {
  /** For the statement's WITH. */
  steps: string;
  /** More columns of `events`, each a set like those of `each`. */
  columns?: Record<string, string>;
}

// The token tells databases apart, and the object ids tell one from its copy or restored backup.
export const IDENTITY = `
  SELECT left(md5(concat_ws(' ', (SELECT token FROM database_identity LIMIT 1),
    'database_identity'::regclass::oid, oid)), 16) AS id
  FROM pg_database WHERE datname = current_database()`;

const NUMBERS = new Set<Column>(['urlIds', 'userIds', 'times', 'persons']);

/** One statement, so one transaction. */
export function storeStatement(
  source: Source,
  batch: Batch,
  parts: BatchPart[],
): [string, unknown[]] {
  const parameters: unknown[] = [];
  const bind: Bind = (value) => `$${parameters.push(value)}`;
  const bound: Partial<Record<Column, string>> = {};
  const list = (column: Column): string => (bound[column] ??= bind(batch.columns[column]));
  const each = (column: Column): string =>
    NUMBERS.has(column)
      ? `unnest(${list(column)}::bigint[])`
      : // The subquery keeps the planner from splitting a text that no row will need.
        `unnest(string_to_array((SELECT ${list(column)}::text), E'\\n', ''))`;

  const added = parts.flatMap((part) => part({ batch, source, bind, each }) ?? []);
  const columns = {
    // A database that has lost its latest rows gives their ids out again. So an event is stored with the
    // id of its link or user only if they are still there, and otherwise with one that nobody can get.
    url_id: without(list('urlIds'), 'gone_links', '-1'),
    user_id: without(list('userIds'), 'gone_users', 'NULL'),
    event_type: each('types'),
    timestamp: `'epoch'::timestamp + ${each('times')} * interval '1 millisecond'`,
    details: `${each('details')}::jsonb`,
    context: `${each('contexts')}::jsonb`,
    ...Object.fromEntries(added.flatMap((addition) => Object.entries(addition.columns ?? {}))),
  };
  const steps = [
    freshOf(source, batch, bind),
    ownersOf(batch, bind),
    ...added.map((addition) => addition.steps),
  ];
  const sql = `WITH ${steps.join()}, stored AS (
      INSERT INTO events (${Object.keys(columns).join()})
      SELECT ${Object.values(columns).join()} WHERE EXISTS (SELECT FROM fresh)
    ) SELECT EXISTS (SELECT FROM fresh) AS stored, id AS database FROM database`;
  return [sql, parameters];
}

/** `fresh` is empty if any of this batch was stored before. */
function freshOf({ id, position, database }: Source, { end }: Batch, bind: Bind): string {
  const own = `${bind(database)}::text`;
  // A journal's position never ages, as its file may lie on a machine that is off for months.
  return `database AS (${IDENTITY}
  ), fresh AS (
    INSERT INTO event_writers AS writer (id, batch, written_at)
    SELECT ${bind(id)}::uuid, ${bind(end)}::bigint, CASE WHEN ${own} IS NULL THEN now() ELSE 'infinity' END
    WHERE ${own} IS NULL OR ${own} IN (SELECT id FROM database)
    ON CONFLICT (id) DO UPDATE SET batch = excluded.batch, written_at = excluded.written_at
    WHERE writer.batch <= ${bind(position)} RETURNING 1
  )`;
}

function ownersOf({ totals, users }: Batch, bind: Bind): string {
  const fields = (['people', 'bots', 'stamp'] as const).map((name) =>
    Array.from(totals.values(), (total) => total[name]),
  );
  const lists = [[...totals.keys()], ...fields].map((list) => `${bind(numbers(list))}::bigint[]`);
  return `links AS MATERIALIZED (
    SELECT *, (SELECT (stamp = link.stamp) IS NOT FALSE FROM urls WHERE id = link.id) AS known
    FROM unnest(${lists.join()}) AS link (id, people, bots, stamp)
  ), gone_links AS (SELECT id FROM links WHERE known IS NOT TRUE
  ), gone_users AS (
    SELECT id FROM unnest(${bind(numbers([...users]))}::bigint[]) AS named (id)
    WHERE (SELECT true FROM users WHERE id = named.id) IS NULL
  )`;
}

const without = (ids: string, gone: string, nobody: string): string => `
  unnest(CASE WHEN EXISTS (SELECT FROM ${gone}) THEN ARRAY(
    SELECT CASE WHEN id IN (SELECT id FROM ${gone}) THEN ${nobody} ELSE id END FROM unnest(${ids}::bigint[]) AS id
  ) ELSE ${ids}::bigint[] END)`;
