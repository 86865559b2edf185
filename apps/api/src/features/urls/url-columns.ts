import type { UrlChanges } from './urls.schemas';
import { hashPassword } from './password';
import type { UrlColumns } from './urls.repository';

/** The columns for the fields that were sent. Null clears a field. */
export async function toColumns(
  { password, ...fields }: UrlChanges,
  salt?: string,
): Promise<UrlColumns> {
  const { title, tags, forward_query, redirect_status, confirm, rules, ...nullable } = fields;
  return {
    ...nullable,
    ...(title !== undefined && { title: title ?? '' }),
    ...(tags !== undefined && { tags: tags ?? [] }),
    ...(forward_query !== undefined && { forward_query: forward_query ?? false }),
    ...(redirect_status !== undefined && { redirect_status: redirect_status ?? 302 }),
    ...(confirm !== undefined && { confirm: confirm ?? false }),
    ...(rules !== undefined && { rules: rules ?? [] }),
    ...(password !== undefined && {
      password_hash: password && (await hashPassword(password, salt)),
    }),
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
