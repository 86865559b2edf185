import { isDeepStrictEqual } from 'node:util';
import { presentValue } from '../../../urls/url-fields';
import { activityAfter } from '../../../urls/writer/archive';
import type { Changes, NewValues } from '../../../urls/writer/url-drafts';
import type { Differences } from '../imports.schemas';
import { PLAIN_FIELDS, RESTRICTING } from './url-headings';
import type { FileLink } from './url-links';
import { hasLost } from './url-row';
import type { StoredUrl } from './urls-import.repository';

export interface FileColumns {
  fields: Set<string | null>;
  /** Of unused columns too, as `headingOf` gives them. */
  headings: Set<string>;
}

/**
 * What would make a stored link agree with its row, in the columns that the file has. A blank cell clears
 * its field, unless that would open a link that is closed, or take a password, a team or an alias away.
 */
export function changesFor(link: FileLink, url: StoredUrl, columns: FileColumns): Changes {
  const { row, values } = link;
  const changes: Changes = {};
  const want = <Field extends keyof Changes>(field: Field, value: Changes[Field]): void => {
    const isSame =
      field === 'rules'
        ? url.rules_digest === (link.rulesDigest ?? null)
        : isEqual(value, url[field as keyof StoredUrl]);
    if (!isSame) changes[field] = value;
  };

  for (const field of ['original_url', ...PLAIN_FIELDS] as const)
    if (columns.fields.has(field) && !hasLost(row, field)) want(field, values[field]);
  if (values.team_id) want('team_id', values.team_id);
  if (values.password_hash) want('password_hash', values.password_hash);
  const aliases = values.aliases.filter((alias) => alias !== url.short_code);
  if (aliases.length > 0) want('aliases', [...new Set([...url.aliases, ...aliases])]);
  if (row.doubts.length > 0) return changes;

  for (const field of RESTRICTING)
    if (field in row.said || (columns.fields.has(field) && !isClosedBy(field, url)))
      want(field, values[field]);
  // Only a file that has the cells for which an import closed the link can show that they are mended.
  const isMended = url.closed_for?.every((heading) => columns.headings.has(heading));
  const speaks = isMended === true || 'is_active' in row.said;
  const activity = activityAfter(url, {
    is_active: speaks ? (values.was_active ?? values.is_active) : undefined,
    archived: row.said.archived,
  });
  for (const field of ['archived', 'is_active', 'was_active'] as const)
    want(field, activity[field]);
  if (speaks && Object.keys(changes).length > 0) want('closed_for', null);
  return changes;
}

/** The order of tags and aliases does not count. */
const isEqual = (a: unknown, b: unknown): boolean =>
  Array.isArray(a) && Array.isArray(b) ? isDeepStrictEqual(a.toSorted(), b.toSorted()) : a === b;

function isClosedBy(field: string, { starts_at, expires_at, is_used_up }: StoredUrl): boolean {
  const now = new Date().toISOString();
  if (field === 'starts_at') return starts_at !== null && starts_at > now;
  if (field === 'expires_at') return expires_at !== null && expires_at <= now;
  return field === 'max_visits' && is_used_up;
}

/** As the API has them: with no hash, and of rules only how many there will be. */
export function differencesOf(changes: Changes, url: StoredUrl): Differences {
  const differences: Differences = {};
  for (const [field, to] of Object.entries(changes)) {
    const from = url[field as keyof StoredUrl];
    if (field === 'password_hash') differences.has_password = { from: from !== null, to: true };
    else if (field === 'rules')
      differences.rules = { from: url.rules_digest && 'other rules', to: changes.rules?.length };
    else if (field !== 'closed_for')
      differences[field] = { from: presentValue(field, from), to: presentValue(field, to) };
  }
  return differences;
}

/** In what way a stored link lets in visitors that the file's would not. */
export function wideningOf(stored: StoredUrl, file: NewValues): string | undefined {
  if (!stored.is_active) return undefined;
  if (!stored.password_hash && (!file.is_active || file.password_hash))
    return file.is_active ? 'has no password' : 'is active';
  if (file.expires_at && (stored.expires_at ?? '9999') > file.expires_at) return 'ends later';
  if (file.starts_at && (stored.starts_at ?? '') < file.starts_at) return 'starts earlier';
  return file.max_visits && (stored.max_visits ?? Infinity) > file.max_visits
    ? 'allows more visits'
    : undefined;
}
