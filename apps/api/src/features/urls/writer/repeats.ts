import { hash } from 'node:crypto';
import { ifSeen, may } from '../../../platform/access/policy';
import { ClientError } from '../../../platform/errors/client-error';
import { verifyPassword } from '../password';
import type { Url } from '../url.entity';
import type { Draft } from './url-drafts';

/** What is stored of an Idempotency-Key. Each user has keys of their own. */
export const storedKeyOf = (userId: number | null, key: string): string =>
  hash('sha256', `${String(userId)} ${key}`);

/** As unique as the request's key. By this salt, a link's first password is told from a later one. */
export const saltOf = (storedKey: string): string => storedKey.slice(0, 22);

/**
 * The link that an earlier request with the same key made. It throws if that was another request. The digest
 * leaves the password out, as a fast hash of one could be cracked. One that has since been replaced cannot be compared.
 */
export async function repeated(url: Url, draft: Draft): Promise<Url> {
  const { caller, values, password } = draft;
  const saltIn = (passwordHash: string | null) => passwordHash?.split(':').at(-2);
  // Up to 0.3.0 the salt could be random, so of such links only an unchanged one is certain.
  const hasFirstPassword =
    saltIn(url.password_hash) === saltIn(values.password_hash) || url.updated_at === url.created_at;
  const isSame =
    ifSeen(caller, url) &&
    url.request_digest === values.request_digest &&
    (!password ||
      !url.password_hash ||
      !hasFirstPassword ||
      (await verifyPassword(password, url.password_hash)));
  if (isSame) return shown(url, draft);
  throw new ClientError(
    'idempotency_conflict',
    'This Idempotency-Key was used for another request',
  );
}

/** A caller who may not read learns which link an existing one is, and else only what they sent. */
export function shown(existing: Url, { caller, values }: Draft): Url {
  if (may(caller, 'read')) return existing;
  const { id, stamp, short_code, created_at } = existing;
  return { ...values, id, stamp, short_code, created_at, updated_at: created_at };
}
