import { DEFAULT_DOMAIN_ID } from '../domains/domain.entity';
import { type Codes, foldCode, startsOf } from './short-code';
import type { Url } from './url.entity';

// These never expire. A release that changes what one holds must invalidate '*' in a migration.
// Triggers in the database spell the last two as well.
export const urlKey = (id: number): string => `url:${id}`;
export const redirectKey = (domainId: number, code: string): string =>
  domainId === DEFAULT_DOMAIN_ID ? `redir:${code}` : `url:on:${domainId}:${code}`;
/** Holds every link whose code is equal but for case. */
export const caselessKey = (domainId: number, code: string): string =>
  `url:caseless:${domainId}:${foldCode(code)}`;

/** Release 0.1.0 clears only these, so a new kind of key must start with one of them. */
export const CACHE_PREFIXES = ['url:', 'redir:'];

/** With those of shorter codes, whose entries list the longer ones. */
export function keysOf(
  url: Pick<Url, 'id' | 'domain_id' | 'short_code'> & Partial<Codes>,
): string[] {
  const { id, domain_id, short_code, aliases = [] } = url;
  const codes = [short_code, ...aliases].flatMap((code) => [code, ...startsOf(code)]);
  const keys = [
    urlKey(id),
    ...codes.flatMap((code) => [caselessKey(domain_id, code), redirectKey(domain_id, code)]),
    // Release 0.1.0 caches any link as if it were the default domain's.
    redirectKey(DEFAULT_DOMAIN_ID, short_code),
  ];
  return [...new Set(keys)];
}
