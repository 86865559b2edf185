import { domainToASCII } from 'node:url';

const VALID = /^(\[[\da-f:.]+\]|[\w-]{1,63}(\.[\w-]{1,63})*)$/;

/** Names that the parser would leave as they are: no Punycode, and no number at the end. */
const PLAIN = /^(?=.{1,253}$)(?!.*xn--)([a-z\d-]{1,63}\.)*[a-z]{1,63}$/;

/** One spelling for a host: lower-case ASCII, with no port or final dot. Empty if it is no host. */
export function canonicalHost(written: string): string {
  if (PLAIN.test(written)) return written;
  // The parser would stop at these, and pass what came before.
  if (written.length > 1000 || /[/\\?#]/.test(written)) return '';
  const host = domainToASCII(written.replace(/:\d*$/, '')).replace(/\.$/, '');
  return host.length <= 253 && VALID.test(host) ? host : '';
}

/** The path that a proxy strips from requests to `baseUrl`, such as `/s`. Most often empty. */
export function basePathOf(baseUrl: string): string {
  return new URL(baseUrl).pathname.replace(/\/$/, '');
}
