import { toLocation } from '../../platform/addresses/destination';
import { escapeByte } from '../../platform/addresses/template';
import { ClientError, notFound } from '../../platform/errors/client-error';
import { digestOf } from '../urls/destination-digest';
import { type Test, toTests } from '../urls/rules/match-rule';
import { withoutMarker } from '../urls/scan-marker';
import type { RedirectStatus } from '../urls/url-fields';
import type { Url } from '../urls/url.entity';

export interface Destination {
  location: string;
  /** For the statistics. A link that was never changed needs none for its `original_url`. */
  digest?: string;
}

/** All that a visit needs to know of a link. The cache holds it, so unused options are left out. */
export interface RedirectTarget extends Destination {
  id: number;
  stamp: number;
  user: number | null;
  /** The code or alias that leads here. */
  code: string;
  active: boolean;
  /** Milliseconds since the epoch. */
  starts?: number;
  expires?: number;
  limited?: true;
  protected?: true;
  forwards?: true;
  forwardsPath?: true;
  /** The codes that `isStartOf` holds for, so that no others need be looked for. */
  longer?: string[] | 'many';
  confirms?: true;
  status?: RedirectStatus;
  rules?: (Test & Destination)[];
}

// Made once: a flood of such requests should not pay for stack traces.
export const UNKNOWN = notFound();
/** The same to a program. Only the page for a person differs. */
export const NOT_OPEN = notFound();
export const USED_UP = new ClientError('gone', 'URL has reached its visit limit');
export const PREFETCH = new ClientError(
  'forbidden',
  'A short link cannot be fetched ahead of time',
);
const INACTIVE = new ClientError('gone', 'URL is deactivated');
const EXPIRED = new ClientError('gone', 'URL has expired');

export function toTarget(url: Url, code = url.short_code): RedirectTarget {
  const tests = toTests(url.rules);
  const rules = url.rules.map(({ url: address }, at) => ({
    ...tests[at],
    location: toLocation(address),
    digest: digestOf(address),
  }));
  return {
    id: url.id,
    stamp: url.stamp,
    user: url.user_id,
    code,
    location: toLocation(url.original_url),
    active: url.is_active,
    ...(url.starts_at !== null && { starts: Date.parse(`${url.starts_at}Z`) }),
    ...(url.expires_at !== null && { expires: Date.parse(`${url.expires_at}Z`) }),
    ...(url.max_visits !== null && { limited: true }),
    ...(url.password_hash !== null && { protected: true }),
    ...(url.forward_query && { forwards: true }),
    ...(url.forward_path && { forwardsPath: true }),
    ...(url.confirm && { confirms: true }),
    ...(url.redirect_status !== 302 && { status: url.redirect_status }),
    ...(url.updated_at !== url.created_at && { digest: digestOf(url.original_url) }),
    ...(rules.length > 0 && { rules }),
  };
}

/** Why the link may not be followed at `now`. */
export function refusalOf(target: RedirectTarget, now: number): ClientError | undefined {
  if (target.starts !== undefined && now < target.starts) return target.active ? NOT_OPEN : UNKNOWN;
  if (!target.active) return INACTIVE;
  return target.expires !== undefined && now >= target.expires ? EXPIRED : undefined;
}

/** Whether a visitor must pass something before learning where the link leads. */
export function isGuarded(target: RedirectTarget): boolean {
  return Boolean(target.protected ?? target.limited ?? target.confirms);
}

export const queryOf = (requestUrl: string): string =>
  (requestUrl.includes('?') && /^[^?#]*\?([^#]+)/.exec(requestUrl)?.[1]) || '';

/** What these addresses can take from a visitor. Anything else would spoil a number, or add a recipient. */
const MESSAGE_FIELDS: Record<string, RegExp | undefined> = {
  mailto: /^(subject|body)=/i,
  sms: /^body=/i,
};

function forwardedQuery(location: string, requestUrl: string): string {
  const query = withoutMarker(queryOf(requestUrl));
  const scheme = query && /^(mailto|sms|tel):/i.exec(location)?.[1]?.toLowerCase();
  if (!scheme) return query;
  return query
    .split('&')
    .filter((parameter) => MESSAGE_FIELDS[scheme]?.test(parameter))
    .join('&');
}

/** A forwarded query keeps its bytes, after the destination's own and before its fragment. */
export function locationFor(
  { location, forwards }: Pick<RedirectTarget, 'location' | 'forwards'>,
  requestUrl: string,
): string {
  const query = forwards && forwardedQuery(location, requestUrl);
  if (!query) return location;
  const [, base = '', fragment = ''] = /^([^#]*)(.*)$/.exec(location) ?? [];
  const joint = base.includes('?') ? (/[?&]$/.test(base) ? '' : '&') : '?';
  return base + joint + query.replace(/[^\x21-\x7e]/g, escapeByte) + fragment;
}
