import type { Dictionary, Name, Target } from '@waypost/events';
import type { EntityManager } from 'typeorm';
import { numbers } from '../../../platform/database/statement';

/** Gives the id of each row of `given`. Those that are not there yet get a new one. */
const lookUp = (table: string, given: string, columns: string, isSame: string): string => `
  WITH looked AS MATERIALIZED (
    SELECT given.*, known.id AS found, coalesce(known.id, nextval('${table}_id_seq')) AS id
    FROM ${given} WITH ORDINALITY AS given (${columns}, n) LEFT JOIN ${table} known ON ${isSame}
  ), added AS (INSERT INTO ${table} (id, ${columns}) SELECT id, ${columns} FROM looked WHERE found IS NULL)
  SELECT json_agg(n) AS places, json_agg(id) AS ids FROM looked`;

const NAMES = lookUp(
  'click_names',
  `string_to_table($1, E'\\n')`,
  'name',
  'known.name = given.name',
);

const TARGETS = lookUp(
  'click_targets',
  'unnest($1::bigint[], $2::bigint[], $3::text[], $4::text[])',
  'url_id, user_id, short_code, destination',

  `known.url_id = given.url_id AND known.short_code = given.short_code
    AND known.user_id IS NOT DISTINCT FROM given.user_id AND known.destination IS NOT DISTINCT FROM given.destination`,
);

const codeOf = ({ details }: Target): string =>
  (JSON.parse(details) as { short_code: string }).short_code;

/** Sets the `id` of each new name and target. */
export async function storeDictionary(
  transaction: EntityManager,
  { names, targets }: Dictionary,
  toStored = (target: Target) => target,
): Promise<void> {
  const number = async (entries: (Name | Target)[], sql: string, parameters: unknown[]) => {
    if (entries.length === 0) return;
    const [{ places, ids }] = await transaction.query<[{ places: number[]; ids: number[] }]>(
      sql,
      parameters,
    );
    places.forEach((place, at) => ((entries[place - 1] as Name | Target).id = ids[at] ?? 0));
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
