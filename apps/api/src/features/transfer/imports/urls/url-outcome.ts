import { mayManage } from '../../../../platform/access/policy';
import { shortUrl } from '../../../urls/codes/short-link-path';
import type { Outcome, RowProblem, Run } from '../importer';
import { FIRST_DRY_ID } from '../imports.repository';
import type { PreviewLink } from '../imports.schemas';
import { differencesOf } from './url-changes';
import type { RowLinks, Step } from './url-links';
import type { UrlRow } from './url-row';

/** Of a row's several parts, the first that wrote anything gives its result. */
export function outcomeOf(
  { row, links, others }: RowLinks,
  { caller }: Run,
  updates: boolean,
): Outcome {
  const steps = links.flatMap(({ step }) => step ?? []);
  const parts = [...steps, ...others];
  const writes = parts.find(({ result }) => result === 'imported' || result === 'updated');
  const { result } = writes ?? steps[0] ?? others.at(-1) ?? {};
  const problems = parts.flatMap((part) => part.problems ?? []);
  if (result) problems.push(...remarksOn(row, result, updates));
  const made = steps.filter((step) => step.made).map(previewOf);
  const outcome: Outcome = { result, problems, made, change: others.at(-1)?.change };
  if (!steps[0]) return outcome;

  const { link, url, changes, note } = steps[0];
  // Others' links are not for this caller to know, and a dry run's generated code will never exist.
  const known = url && mayManage(caller, url) ? url : steps[0].made;
  const isReal = known && (link.values.short_code ?? known.id < FIRST_DRY_ID);
  const short_url = isReal ? shortUrl(known.short_code, link.domain) : undefined;
  if (steps[0].result) Object.assign(outcome, { short_url, note });
  if (short_url && url && changes)
    outcome.change = { short_url, fields: differencesOf(changes, url) };
  return outcome;
}

/** What there is to report of a row that was not refused. */
function remarksOn(row: UrlRow, result: Outcome['result'], updates: boolean): RowProblem[] {
  const isNew = result === 'imported';
  if (!isNew && !updates) return [];
  const closed = isNew ? 'Imported as inactive' : 'Its restrictions were left as they are';
  const problems = row.doubts.map((doubt, at) => (at === 0 ? doubt.under(closed) : doubt));
  for (const lost of row.lost) {
    const name = String(lost.field).replace('own_', '');
    problems.push(lost.under(`${isNew ? 'Imported' : 'Updated'} without its ${name}`));
  }
  return result === 'skipped' ? problems : problems.concat(row.guesses, row.strayEnd ?? []);
}

function previewOf({ link: { row, isMain, domain, values } }: Step): PreviewLink {
  const { short_code = null, original_url, title, tags, is_active, max_visits } = values;
  return {
    domain: domain.host,
    short_code,
    original_url,
    title,
    tags,
    is_active,
    starts_at: values.starts_at && `${values.starts_at}Z`,
    expires_at: values.expires_at && `${values.expires_at}Z`,
    max_visits,
    clicks: (isMain ? row.said.clicks : 0) ?? 0,
  };
}
