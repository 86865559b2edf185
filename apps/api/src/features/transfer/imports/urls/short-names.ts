import { splitList } from '@waypost/tables';
import { canonicalHost } from '../../../../platform/addresses/host';
import type { FileRow } from '../layout';
import type { UrlFormat } from './url-formats';

/** Of the cell that lists a row's further short links. */
export const LONGEST_ALIASES = 2000;
const WITH_SCHEME = /^(https?:)?\/\/([^/?#]*)(.*)$/is;
/** A first segment such as `node.js` is more likely part of a code. */
const WITH_HOST =
  /^((?:[\p{L}\d-]{1,63}\.){1,9}(?!(?:js|ts|md|py|pdf|php|txt|html?)\b)(?:\p{L}{2,30}|xn--[\w-]+)(?::\d+)?)(\/.*)?$/isu;

/** A short link as a file gives it. */
export interface ShortName {
  /** As written, with its scheme and port. Nothing if the file names no host. */
  origin?: string;
  host?: string;
  /** Empty for a domain's root, and nothing for a row that has no code. */
  code?: string;
  /** Whether `code` is the whole path of an address, and so may begin with a domain's own path. */
  isPath?: boolean;
}

export const isAddress = (cell: string): boolean => /^\s*https?:\/\//i.test(cell);

/** As people type it too. */
export const looksLikeAddress = (cell: string): boolean =>
  /^\s*(https?:\/\/|www\.[^\s.]+\.\S)/i.test(cell);

export const lacksScheme = (cell: string): boolean =>
  /^[^\s@/]+(\/\S*)?$/.test(cell) && WITH_HOST.test(cell.replace(/[?#].*/, ''));

/** Reads `https://host/code`, `host/code`, `/code` or `code`. */
export function readShortLink(written: string, bareIsHost = true): ShortName {
  const text = written.trim().slice(0, 2000);
  if (/^[\w-]+$/.test(text)) return { code: text };
  const [, scheme = 'https:', given, rest] = WITH_SCHEME.exec(text) ?? [];
  const [, guessed, tail] = (given === undefined ? WITH_HOST.exec(text) : null) ?? [];
  const authority = given ?? (bareIsHost || tail ? guessed : undefined);
  if (authority === undefined) return { code: decoded(text) };
  const host = canonicalHost(authority) || authority.slice(0, 100).replace(/[^\x21-\x7e]/g, '?');
  return {
    origin: `${scheme.toLowerCase()}//${authority}`,
    host,
    code: decoded(rest ?? tail ?? ''),
    isPath: true,
  };
}

function decoded(path: string): string {
  const code = path.replace(/^\//, '').replace(/\/$/, '');
  try {
    return decodeURIComponent(code);
  } catch {
    return code;
  }
}

/** Every short link of a row. The first gets its clicks. */
export function shortNamesOf(
  { cells, gathered }: FileRow,
  { exactCodes, rootCode }: UrlFormat,
): ShortName[] {
  const { short_code, short_url, domain } = cells;
  const link = short_url === undefined ? {} : readShortLink(short_url);
  let own: ShortName = {};
  if (short_code !== undefined)
    // No code has a percent sign, so one that seems to has been encoded.
    own =
      exactCodes && !short_code.includes('%')
        ? { code: short_code.trim() }
        : readShortLink(short_code, false);
  if (rootCode && own.code === rootCode && !link.code) own = { code: '' };
  if (short_url === undefined && !domain && gathered.length === 0) return [own];
  const named =
    domain && !/^default$/i.test(domain)
      ? readShortLink(`${isAddress(domain) ? '' : '//'}${domain.trim()}`)
      : {};
  const { origin, host } =
    [own, link.host === named.host ? link : named, link].find((name) => name.host) ?? {};

  const aliases = gathered.flatMap(({ field, value }) =>
    field === 'aliases' && value.length <= LONGEST_ALIASES ? splitList(value) : [],
  );
  const isRepeat = own.code !== undefined && `/${link.code ?? own.code}`.endsWith(`/${own.code}`);
  const all = [...aliases.map((alias) => readShortLink(String(alias))), own, isRepeat ? {} : link]
    .filter(({ code }) => code !== undefined)
    .map((name) => (name.host ? name : { origin, host, code: name.code, isPath: name.isPath }));
  const distinct = all.filter(
    (name, at) =>
      all.findIndex((other) => other.code === name.code && other.host === name.host) === at,
  );
  return distinct.length > 0 ? distinct : [{ origin, host }];
}
