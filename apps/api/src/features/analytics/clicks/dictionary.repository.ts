import type { Dictionary, Name, Target } from '@waypost/events';
import type { EntityManager } from 'typeorm';
import { numbers } from '../../../platform/database/statement';

/** Gives the id of each row of `given`, in order. Those that have no row where `isSame` get a new one. */
const lookUp = (table: string, given: string, columns: string, isSame: string): string => `
  WITH looked AS MATERIALIZED (
    SELECT *, (SELECT id FROM ${table} known WHERE ${isSame} LIMIT 1) AS found
    FROM ${given} WITH ORDINALITY AS given (${columns}, n)
  ), numbered AS MATERIALIZED (SELECT *, coalesce(found, nextval('${table}_id_seq')) AS id FROM looked
  ), added AS (INSERT INTO ${table} (id, ${columns}) SELECT id, ${columns} FROM numbered WHERE found IS NULL)
  SELECT json_agg(id ORDER BY n) AS ids FROM numbered`;

const NAMES = lookUp('click_names', `string_to_table($1, E'\\n')`, 'name', 'name = given.name');

const TARGETS = lookUp(
  'click_targets',
  'unnest($1::bigint[], $2::bigint[], $3::text[], $4::text[])',
  'url_id, user_id, short_code, destination',
  `url_id = given.url_id AND short_code = given.short_code
    AND user_id IS NOT DISTINCT FROM given.user_id AND destination IS NOT DISTINCT FROM given.destination`,
);

const codeOf = ({ details }: Target): string =>
  (JSON.parse(details) as { short_code: string }).short_code;

/** Sets the `id` of each name and target. */
export async function storeDictionary(
  transaction: EntityManager,
  { names, targets }: Dictionary,
  toStored = (target: Target) => target,
): Promise<void> {
  const number = async (entries: (Name | Target)[], sql: string, parameters: unknown[]) => {
    const [{ ids }] = await transaction.query<[{ ids: number[] }]>(sql, parameters);
    entries.forEach((entry, at) => (entry.id = ids[at] ?? 0));
  };
  await number(names, NAMES, [names.map(({ text }) => text).join('\n')]);
  const stored = targets.map(toStored);
  await number(targets, TARGETS, [
    numbers(stored.map(({ urlId }) => urlId)),
    numbers(stored.map(({ userId }) => userId)),
    stored.map(codeOf),
    stored.map(({ destination }) => destination),
  ]);
}
