import { invalid } from '../../platform/errors/client-error';
import { activityAfter } from './archive';
import { MOST_ALIASES } from './url-fields';
import type { Url } from './url.entity';
import type { UrlChanges } from './urls.schemas';
import { hashPassword } from './password';
import type { UrlColumns } from './urls.repository';

/** The columns for the fields that were sent. Null clears a field. */
export async function toColumns(
  { password, ...fields }: UrlChanges,
  hashOf: (password: string) => Promise<string> = hashPassword,
): Promise<UrlColumns> {
  const {
    title,
    tags,
    forward_query,
    redirect_status,
    confirm,
    rules,
    forward_path,
    aliases,
    ...nullable
  } = fields;
  return {
    ...nullable,
    ...(title !== undefined && { title: title ?? '' }),
    ...(tags !== undefined && { tags: tags ?? [] }),
    ...(forward_query !== undefined && { forward_query: forward_query ?? false }),
    ...(redirect_status !== undefined && { redirect_status: redirect_status ?? 302 }),
    ...(confirm !== undefined && { confirm: confirm ?? false }),
    ...(rules !== undefined && { rules: rules ?? [] }),
    ...(forward_path !== undefined && { forward_path: forward_path ?? false }),
    ...(aliases !== undefined && { aliases: aliases ?? [] }),
    ...(password !== undefined && {
      password_hash: password && (await hashOf(password)),
    }),
  };
}

/** What a change must also set, which depends on how the link is now. */
export function consequencesOf(changes: UrlChanges, before: Url): UrlColumns {
  const { short_code = before.short_code, is_active, archived } = changes;
  const kept = changes.aliases === undefined ? before.aliases : (changes.aliases ?? []);
  const aliases = [...new Set([...kept, before.short_code])].filter((code) => code !== short_code);
  if (aliases.length > MOST_ALIASES) {
    throw invalid({
      short_code: `cannot change, as the old one would be an alias too many: the limit is ${MOST_ALIASES}`,
    });
  }
  return {
    ...(short_code !== before.short_code && { aliases }),
    ...((is_active ?? archived) !== undefined && activityAfter(before, changes)),
  };
}

/** The fields that were sent, fit to be stored and shown: of a password, only that there is one. */
export function describeChanges({ password, ...fields }: UrlChanges): object {
  return {
    ...fields,
    ...(fields.starts_at && { starts_at: `${fields.starts_at}Z` }),
    ...(fields.expires_at && { expires_at: `${fields.expires_at}Z` }),
    ...(password !== undefined && { has_password: password !== null }),
  };
}
