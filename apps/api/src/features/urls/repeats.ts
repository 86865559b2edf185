import { hash } from 'node:crypto';
import { verifyPassword } from './password';
import type { Url } from './url.entity';
import type { UrlColumns } from './urls.repository';

/** What is stored of an Idempotency-Key. Each user has keys of their own. */
export const storedKeyOf = (userId: number | null, key: string): string =>
  hash('sha256', `${String(userId)} ${key}`);

/** As unique as the key. By this salt, a link's first password is told from a later one. */
export const saltOf = (storedKey: string): string => storedKey.slice(0, 22);

/**
 * Whether a request is the one that made `url`. Its digest leaves the password out, as a fast hash
 * of one could be cracked. A password that has since been replaced can no longer be compared.
 */
export async function isRepeat(
  url: Url,
  { request_digest }: UrlColumns,
  password?: string | null,
): Promise<boolean> {
  if (url.request_digest !== request_digest) return false;
  if (!password || !url.password_hash || !url.idempotency_key) return true;
  // Earlier releases took a random salt, so of their links only an unchanged one is certain.
  const isFirst =
    url.password_hash.includes(saltOf(url.idempotency_key)) || url.updated_at === url.created_at;
  return !isFirst || verifyPassword(password, url.password_hash);
}

/** An existing link, for a caller who may not read: which link it is, and else only what they sent. */
export function asRequested(url: Url, columns: UrlColumns): Url {
  const { id, stamp, domain_id, short_code, created_at, caseless } = url;
  return {
    ...{ user_id: null, original_url: '', title: '', tags: [], is_active: true, rules: [] },
    ...{ starts_at: null, expires_at: null, max_visits: null, password_hash: null },
    ...{ forward_query: false, confirm: false, idempotency_key: null, request_digest: null },
    ...{
      redirect_status: 302,
      forward_path: false,
      aliases: [],
      archived: false,
      was_active: null,
      team_id: null,
    },
    ...columns,
    ...{ id, stamp, domain_id, short_code, created_at, updated_at: created_at, caseless },
  };
}
