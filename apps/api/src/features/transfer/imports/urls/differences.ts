import { isDeepStrictEqual } from 'node:util';
import { presentValue } from '../../../urls/url-fields';
import { activityAfter } from '../../../urls/writer/archive';
import type { Changes } from '../../../urls/writer/url-drafts';
import type { Edit } from '../../../urls/writer/url-editor';
import { Differences } from '../imports.schemas';
import { PLAIN_FIELDS, RESTRICTING } from './plain-fields';
import { PlannedUrl, StoredUrl } from './urls-import.repository';

export interface Update extends Edit {
  link: PlannedUrl;
  url: StoredUrl;
}

const PLAIN = ['original_url', ...PLAIN_FIELDS] as const;
const ACTIVITY = ['archived', 'is_active', 'was_active'] as const;

/**
 * What would make a stored link agree with its row, in the columns that the file has. A blank cell
 * clears its field, unless that would open a link that is closed, or take a password, a team or an alias away.
 */
export function changesFor(
  row: PlannedUrl,
  url: StoredUrl,
  columns: Set<string | null>,
  now: string,
): Changes {
  const changes: Record<string, unknown> = {};
  const isSame = (field: string, value: unknown): boolean => {
    if (field === 'rules') return url.rules_digest === (row.rules_digest ?? null);
    if (field === 'tags')
      return isDeepStrictEqual((value as string[]).toSorted(), url.tags.toSorted());
    const stored = url[field as keyof StoredUrl];
    return Array.isArray(value) ? isDeepStrictEqual(value, stored) : value === stored;
  };
  const want = (field: string, value: unknown): void => {
    if (!isSame(field, value)) changes[field] = value;
  };

  for (const field of PLAIN)
    if (columns.has(field) && !row.source.lost.includes(field)) want(field, row[field]);
  if (row.team_id) want('team_id', row.team_id);
  if (row.password_hash) want('password_hash', row.password_hash);
  if (row.aliases.length > 0) {
    const all = [...new Set([...url.aliases, ...row.aliases])];
    want(
      'aliases',
      all.filter((alias) => alias !== url.short_code),
    );
  }

  if (row.source.doubt === undefined) {
    const closes: Record<string, boolean | undefined> = {
      starts_at: (url.starts_at ?? '') > now,
      expires_at: (url.expires_at ?? '9999') <= now,
      max_visits: url.is_used_up,
    };
    const says = (field: string): boolean => row.source.said.includes(field);
    for (const field of RESTRICTING)
      if (says(field) || (columns.has(field) && !closes[field])) want(field, row[field]);
    const is_active = says('is_active') ? (row.was_active ?? row.is_active) : undefined;
    const after = activityAfter(url, {
      is_active,
      archived: says('archived') ? row.archived : undefined,
    });
    for (const field of ACTIVITY) want(field, after[field]);
  }
  return changes;
}

/** As the API has them: with no hash, and of rules only how many there will be. Nothing if there are none. */
export function differencesOf(changes: Changes, url: StoredUrl): Differences | undefined {
  const entries = Object.entries(changes).map(([field, to]) => {
    if (field === 'password_hash')
      return ['has_password', { from: url.password_hash !== null, to: true }];
    if (field === 'rules')
      return [field, { from: url.rules_digest ? 'other rules' : null, to: changes.rules?.length }];
    return [
      field,
      { from: presentValue(field, url[field as keyof StoredUrl]), to: presentValue(field, to) },
    ];
  });
  return entries.length > 0 ? (Object.fromEntries(entries) as Differences) : undefined;
}
