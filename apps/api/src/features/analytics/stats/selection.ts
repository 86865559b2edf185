import { BREAKDOWNS } from '@waypost/visitors';
import { IS_OPEN, type Reach, within } from '../../../platform/access/reach';
import { type Bind, isIn } from '../../../platform/database/statement';
import { type Filters, UTM_NAMES } from './filters.schemas';

/** Which clicks a question is about. All that is set must hold. */
export interface Selection extends Partial<Filters> {
  ids?: number[];
  reach?: Reach | null;
  /** The condition for a report's links, which the rest can only narrow. It shows no guarded link's campaign. */
  report?: (bind: Bind) => string;
  domainId?: number;
  withoutBots?: boolean;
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
  const { ids, reach, report, user_id, team_id, domainId, tag } = selection;
  const conditions = [
    ids && `id = ANY(${bind(ids)}::bigint[])`,
    reach && within(reach, bind),
    report?.(bind),
    report && UTM_NAMES.some((name) => selection[name]) && IS_OPEN,
    user_id && `user_id = ${bind(user_id)}`,
    team_id && `team_id = ${bind(team_id)}`,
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
    selection.withoutBots && 'person IS NOT NULL',
    host && isIn('referrer', `SELECT id FROM click_names WHERE name = ${host}`),
    traits.length > 0 &&
      isIn(
        'profile',
        `SELECT id FROM click_names WHERE NOT starts_with(name, '${referrers}:') AND string_to_array(name, E'\\t') @> ${bind(traits)}`,
      ),
  ];
  return conditions.filter(Boolean).join(' AND ') || undefined;
}
