import { foldCode } from './codes/short-code';

// These never expire, so a release that changes what one holds must rename it, here and in the trigger `follow_urls`.
export const urlKey = (id: number): string => `url:id:${id}`;
export const redirectKey = (domainId: number, code: string): string =>
  `url:code:${domainId}:${code}`;
/** Holds every link whose code is equal but for case. */
export const caselessKey = (domainId: number, code: string): string =>
  `url:folded:${domainId}:${foldCode(code)}`;

export const LAST_KNOWN_KEY = 'url:last-known';

export const CACHE_PREFIXES = ['url:'];
