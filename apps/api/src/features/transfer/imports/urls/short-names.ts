import { splitList } from '@waypost/tables';
import { basePathOf, canonicalHost } from '../../../../platform/addresses/host';
import type { DomainList } from '../../../domains/domain-list';
import type { Domain } from '../../../domains/domains.schemas';
import type { Column, FileRow } from '../columns';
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

/**
 * Reads `https://host/code`, `host/code`, `/code` or `code`.
 * @param isHost decides on a name with no path, as `install.sh` may be a host or a code
 */
export function readShortLink(written: string, isHost?: (name: string) => boolean): ShortName {
  const text = written.trim().slice(0, 2000);
  if (/^[\w-]+$/.test(text)) return { code: text };
  const [, scheme = 'https:', given, rest] = WITH_SCHEME.exec(text) ?? [];
  const [, guessed, tail] = (given === undefined ? WITH_HOST.exec(text) : null) ?? [];
  const authority = given ?? (guessed && (tail || isHost?.(guessed)) ? guessed : undefined);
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

/** The domain that a short link is on here, and its code there. */
export function placeOn(
  domains: DomainList,
  { host, code, isPath }: ShortName,
  fallback: Domain | undefined,
): { domain: Domain; code?: string } {
  const listed = host === undefined ? undefined : domains.find(host);
  const domain = listed ?? domains.byId.get((fallback ?? domains.default).id) ?? domains.default;
  const base = listed && isPath ? basePathOf(listed.base_url).slice(1) : '';
  const hasBase = base && `${code ?? ''}/`.startsWith(`${base}/`);
  return { domain, code: hasBase ? code?.slice(base.length + 1) : code };
}

/** Gives a reader of every short link that a row has, the one that gets its clicks first. */
export function shortNameReader(
  { columns, product }: { columns: Column[]; product: UrlFormat },
  domains: DomainList,
): (row: FileRow) => ShortName[] {
  const links = columns.flatMap(({ field, samples }) => (field === 'short_url' ? samples : []));
  const hosts = new Set(links.map((link) => readShortLink(link).host));
  const isHost = (name: string): boolean => {
    const host = canonicalHost(name);
    return product.namesHosts ?? (hosts.has(host) || /^www\./.test(host) || !!domains.find(host));
  };
  return (row) => {
    const names = namesIn(row, product, isHost);
    // A result sheet's short link may be that of a code which has since been mended.
    const { result_url } = row.cells;
    return result_url && names[0]?.code === undefined ? [readShortLink(result_url)] : names;
  };
}

function namesIn(
  { cells, gathered }: FileRow,
  { exactCodes, rootCode }: UrlFormat,
  isHost: (name: string) => boolean,
): ShortName[] {
  const { short_code, short_url, domain = 'default' } = cells;
  const link = short_url === undefined ? {} : readShortLink(short_url, isHost);
  let own: ShortName = {};
  // No code has a percent sign, so one that seems to has been encoded.
  if (short_code !== undefined)
    own =
      exactCodes && !short_code.includes('%')
        ? { code: short_code.trim() }
        : readShortLink(short_code);
  if (rootCode && own.code === rootCode && !link.code) own = { code: '' };
  if (short_url === undefined && domain === 'default' && gathered.length === 0) return [own];
  const named = /^default$/i.test(domain)
    ? {}
    : readShortLink(isAddress(domain) ? domain : `//${domain.trim()}`);
  const { origin, host } =
    [own, link.host === named.host ? link : named, link].find((name) => name.host) ?? {};

  const aliases = gathered
    .flatMap(({ field, value }) =>
      field === 'aliases' ? splitList(value.slice(0, LONGEST_ALIASES)) : [],
    )
    .map((alias) => readShortLink(String(alias), isHost));
  const isRepeat = own.code !== undefined && `/${link.code ?? own.code}`.endsWith(`/${own.code}`);
  const names: ShortName[] = [];
  for (const written of [...aliases, own, isRepeat ? {} : link]) {
    const name = written.host ? written : { origin, host, code: written.code };
    const isNew = !names.some((other) => other.code === name.code && other.host === name.host);
    if (name.code !== undefined && isNew) names.push(name);
  }
  return names.length > 0 ? names : [{ origin, host }];
}
