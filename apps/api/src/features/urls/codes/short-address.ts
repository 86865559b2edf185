import type { DomainList } from '../../domains/domain-list';
import type { Domain } from '../../domains/domains.schemas';
import type { Url } from '../url.entity';
import { type Codes, codesOf, foldCode } from './short-code';
import { matchShortLink, pathProblem, type Reading } from './short-link-path';

/** Where in this installation an address points. */
export interface ShortAddress {
  domain: Domain;
  readings: Reading[];
}

/** Nothing for an address that is no short link of ours. */
export function parseShortAddress(address: string, domains: DomainList): ShortAddress | undefined {
  const { domain, path = '' } = domains.locate(address) ?? {};
  const link = domain && !pathProblem(path) ? matchShortLink(path, domain) : undefined;
  return link && domain && { domain, readings: link.readings };
}

export const addressOfCode = (domain: Domain, code: string): ShortAddress => ({
  domain,
  readings: [{ code }],
});

type Reachable = Codes & Partial<Pick<Url, 'forward_path'>>;

/** Of links on the place's domain, oldest first, the one that a visitor gets, and by which reading. */
export function reach<T extends Reachable>(
  urls: T[],
  { domain, readings }: ShortAddress,
): [T, Reading] | undefined {
  for (const reading of readings) {
    const isTwin = (code: string): boolean => foldCode(code) === foldCode(reading.code);
    const url =
      urls.find((each) => codesOf(each).includes(reading.code)) ??
      urls.find((each) => domain.ignore_case && codesOf(each).some(isTwin));
    if (url && (reading.rest === undefined || url.forward_path)) return [url, reading];
  }
  return undefined;
}

export const pick = <T extends Reachable>(urls: T[], place: ShortAddress): T | undefined =>
  reach(urls, place)?.[0];
