import { domainToASCII } from 'node:url';
import { rule, string, textProblem } from '../input/fields';
import type { Settings } from '../settings/settings';
import { isPrivateHost } from './private-host';

const MAX_DESTINATION_BYTES = 8192;

const SCHEME_AND_AUTHORITY = /^(https?:\/\/)([^/?#]*)/i;
const SCHEME = /^([a-z][a-z\d+.-]*):(.*)$/is;
const NOT_PRINTABLE_ASCII = /[^\x21-\x7e]+/g;
const TOO_LONG = `must be at most ${MAX_DESTINATION_BYTES} bytes once encoded`;
const PRIVATE = 'must not lead to a private or local host (see ALLOW_PRIVATE_TARGETS)';
const NOT_WEB = 'must start with http:// or https://';

/**
 * Why a link may not lead to `destination`, which is already trimmed.
 * @param allowsScheme decides on schemes other than the web's; without it, there are none
 */
export function destinationProblem(
  destination: string,
  allowPrivate: boolean,
  allowsScheme?: (scheme: string) => boolean,
): string | undefined {
  if (destination.length > MAX_DESTINATION_BYTES) return TOO_LONG;
  const unstorable = textProblem(destination);
  if (unstorable) return unstorable;
  if (/\p{Cc}/u.test(destination)) return 'must not contain control characters';

  const authority = SCHEME_AND_AUTHORITY.exec(destination)?.[2];
  if (authority === undefined)
    return allowsScheme ? otherProblem(destination, allowPrivate, allowsScheme) : NOT_WEB;
  if (authority.includes('@')) return 'must not contain credentials';
  // Browsers repair an empty host and a backslash; other clients would go somewhere else.
  const location = toLocation(destination);
  const host =
    authority === '' || authority.includes('\\') ? undefined : URL.parse(location)?.hostname;
  if (host === undefined || (location !== destination && host !== URL.parse(destination)?.hostname))
    return 'must have a valid host and port';
  if (location.length > MAX_DESTINATION_BYTES) return TOO_LONG;
  return !allowPrivate && isPrivateHost(host) ? PRIVATE : undefined;
}

/** The same, by the operator's settings. */
export function settingsProblem(
  destination: string,
  { allowPrivateTargets, allowedSchemes, allowedHosts, blockedHosts }: Settings,
): string | undefined {
  const problem = destinationProblem(destination, allowPrivateTargets, (scheme) =>
    allowedSchemes.includes(scheme),
  );
  const hasLists = allowedHosts.length + blockedHosts.length > 0;
  if (problem || !hasLists || !/^(https?|ftp|wss?):/i.test(destination)) return problem;
  const host = new URL(toLocation(destination)).hostname.replace(/\.+$/, '');
  const covers = (listed: string): boolean => `.${host}`.endsWith(`.${listed}`);
  if (blockedHosts.some(covers))
    return `must not lead to "${host}", which is blocked here (see BLOCKED_HOSTS)`;
  return allowedHosts.length === 0 || allowedHosts.some(covers)
    ? undefined
    : `must not lead to "${host}", which is not allowed here (see ALLOWED_HOSTS)`;
}

function otherProblem(
  destination: string,
  allowPrivate: boolean,
  allowsScheme: (scheme: string) => boolean,
): string | undefined {
  const [, written, rest = ''] = SCHEME.exec(destination) ?? [];
  const scheme = written?.toLowerCase();
  if (!scheme || /^https?$/.test(scheme)) return NOT_WEB;
  if (!allowsScheme(scheme)) {
    return `${NOT_WEB}, or with mailto:, tel:, sms: or a scheme that ALLOWED_SCHEMES lists`;
  }
  if (rest === '') return `must have something after "${scheme}:"`;
  const location = toLocation(destination);
  if (location.length > MAX_DESTINATION_BYTES) return TOO_LONG;
  const parsed = URL.parse(location);
  if (!parsed) return 'must be a valid address';
  const { username, password, hostname } = parsed;
  // In an app's own scheme, what looks like a user or a host is often neither.
  const onNetwork = /^(ftp|wss?)$/.test(scheme);
  if (password || (onNetwork && username)) return 'must not contain credentials';
  return onNetwork && !allowPrivate && isPrivateHost(hostname) ? PRIVATE : undefined;
}

/** A field for a destination. What depends on a setting passes here; see `settingsProblem`. */
export function destinationField(schemes: 'web' | 'any') {
  const allowsScheme = schemes === 'any' ? () => true : undefined;
  return string
    .trim()
    .superRefine(rule((value) => destinationProblem(value, true, allowsScheme)))
    .meta({ example: 'https://example.com/a/long/address' });
}

/**
 * The `Location` header: the same bytes, except for what a header cannot carry. It takes any
 * text, because rows from the Flask service were never checked.
 */
export function toLocation(destination: string): string {
  if (destination.search(NOT_PRINTABLE_ASCII) < 0) return destination;
  return destination
    .replace(SCHEME_AND_AUTHORITY, (whole, scheme: string, authority: string) => {
      const [, host = '', port = ''] = /^(.*?)(:\d*)?$/s.exec(authority) ?? [];
      const ascii = /\P{ASCII}/u.test(host) && domainToASCII(host);
      return ascii ? scheme + ascii + port : whole;
    })
    .replace(NOT_PRINTABLE_ASCII, (run) => encodeURIComponent(run.toWellFormed()));
}
