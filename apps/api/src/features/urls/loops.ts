import { invalid } from '../../platform/errors/client-error';
import { inEntry } from '../../platform/input/fields';
import type { DomainList } from '../domains/domain-list';
import { pick, type Place, placeOf } from './place';
import type { Url } from './url.entity';
import type { UrlChanges } from './urls.schemas';

const MOST_STEPS = 1000;

type Addresses = Pick<UrlChanges, 'original_url' | 'rules'>;
/** A link with the addresses to check. It need not be stored yet. */
type Subject = Pick<Url, 'domain_id' | 'short_code'> & Addresses;
/** The links whose codes are those of a place but for case, oldest first. */
type LookUp = (place: Place) => Promise<Subject[]>;

/** Every address of a link, with the way to blame it. */
export function addressesOf({ original_url, rules }: Addresses) {
  const own = original_url === undefined ? [] : [original_url];
  return [
    ...own.map((address) => ({
      address,
      blame: (problem: string) => invalid({ original_url: problem }),
    })),
    ...(rules ?? []).map(({ url }, at) => ({
      address: url,
      blame: (problem: string) => invalid({ rules: inEntry(at, `url ${problem}`) }),
    })),
  ];
}

/** If so, the check and the write must share a lock, or two writes could close a loop together. */
export function mayLoop(addresses: Addresses, domains: DomainList): boolean {
  return addressesOf(addresses).some(({ address }) => domains.locate(address));
}

/** Throws if the subject leads back to itself through this installation's own addresses. */
export async function checkLoops(
  subject: Subject,
  domains: DomainList,
  lookUp: LookUp,
): Promise<void> {
  const seen = new Set<string>();
  for (const { address, blame } of addressesOf(subject)) {
    const waiting = [address];
    for (const next of waiting) {
      if (seen.has(next) || !domains.locate(next)) continue;
      if (seen.add(next).size > MOST_STEPS)
        throw blame(`must not lead through more than ${MOST_STEPS} other links`);
      const onward = await follow(next, subject, domains, lookUp);
      if (!onward) throw blame('must not lead back to this link, directly or through other links');
      waiting.push(...onward);
    }
  }
}

/** Where a visitor to `address` may go next. Nothing if it is the subject itself. */
async function follow(
  address: string,
  subject: Subject,
  domains: DomainList,
  lookUp: LookUp,
): Promise<string[] | undefined> {
  const { domain, path } = domains.locate(address) ?? {};
  if (path === '/') return domain?.root_url ? [domain.root_url] : [];
  const place = placeOf(address, domains);
  if (!place || place.peeks) return [];
  const isHere = subject.domain_id === place.domain.id;
  const reached = pick([...(await lookUp(place)), ...(isHere ? [subject] : [])], place);
  if (!reached) return place.domain.not_found_url ? [place.domain.not_found_url] : [];
  return isHere && reached.short_code === subject.short_code
    ? undefined
    : addressesOf(reached).map((each) => each.address);
}
