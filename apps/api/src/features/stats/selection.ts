import { BREAKDOWNS } from '@waypost/visitors';
import type { Bind } from '../../platform/database/statement';
import { type Filters, UTM_NAMES } from './filters.schemas';

/** Which clicks a question is about. All that is set must hold. */
export interface Selection extends Partial<Filters> {
  ids?: number[];
  /** The caller sees no other user's links. */
  scope?: number | null;
  domainId?: number;
  tag?: string;
}

/** SQL for the query of a link's `original_url`, with a `&` before each parameter. */
export const QUERY = `'&' || substr(split_part(original_url, '#', 1), nullif(strpos(original_url, '?'), 0) + 1)`;

/** SQL for a parameter of such a query, as it is written there. Empty if there is none. */
export const parameterOf = (query: string, name: string): string =>
  `split_part(split_part(${query}, '&${name}=', 2), '&', 1)`;

export const decoded = (value: string): string =>
  `CASE WHEN strpos(${value}, '%') > 0 THEN url_decode(${value}) ELSE replace(${value}, '+', ' ') END`;

/** A condition on `urls`. Nothing if every link counts, and deleted ones too. */
export function linkCondition(selection: Selection, bind: Bind): string | undefined {
  const { ids, scope, user_id, domainId, tag } = selection;
  const conditions = [
    ids && `id = ANY(${bind(ids)}::bigint[])`,
    ...[scope, user_id].map((owner) => typeof owner === 'number' && `user_id = ${bind(owner)}`),
    domainId && `domain_id = ${bind(domainId)}`,
    tag && `tags <> '{}' AND tags @> ARRAY[${bind(tag)}]`,
    ...UTM_NAMES.map(
      (name) =>
        selection[name] &&
        `CASE WHEN original_url LIKE '%${name}=%' THEN ${decoded(parameterOf(QUERY, name))} = ${bind(selection[name])} END`,
    ),
  ];
  return conditions.filter(Boolean).join(' AND ') || undefined;
}

/** A condition on a click's row. Nothing if every visitor counts. */
export function visitorCondition(selection: Selection, bind: Bind): string | undefined {
  const { referrer, country, browser, system, device, via } = selection;
  const { referrers, countries, browsers, systems, devices } = BREAKDOWNS;
  const traits = Object.entries({
    [countries]: country,
    [browsers]: browser,
    [systems]: system,
    [devices]: device,
    v: via,
  }).flatMap(([mark, name]) => (name ? `${mark}:${name}` : []));
  const host = referrer && bind(`${referrers}:${referrer}`);
  const conditions = [
    host &&
      `(${isIn('referrer', `SELECT id FROM click_names WHERE name = ${host}`)} OR referrer_name = ${host})`,
    traits.length > 0 &&
      isIn(
        'profile',
        `SELECT id FROM click_names WHERE NOT starts_with(name, '${referrers}:') AND string_to_array(name, E'\\t') @> ${bind(traits)}`,
      ),
  ];
  return conditions.filter(Boolean).join(' AND ') || undefined;
}

/** IS TRUE keeps it a look-up in one hash table. As a join it would be planned on wild guesses. */
export const isIn = (value: string, query: string): string => `(${value} IN (${query})) IS TRUE`;
