import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import proxyAddress from 'proxy-addr';

const REMEMBERED_PROXIES = 1000;
const WITH_PORT = /^\[([^\]]+)\](?::\d+)?$|^([\d.]+):\d+$/;

/** A nearer proxy that does not trust the farther one replaces X-Forwarded-For, but leaves the others. */
const CLAIMS = ['cf-connecting-ip', 'x-original-forwarded-for', 'x-forwarded-for'];

const unmapped = (address: string): string =>
  address.startsWith(':') ? address.replace(/^::ffff:(?=\d+\.)/i, '') : address;

/** A test of whether an address is in one of these ranges. */
export function inRanges(ranges: string[]): (address: string) => boolean {
  const test = proxyAddress.compile(ranges);
  return (address) => test(address, 0);
}

/** Finds the client behind trusted proxies. */
export class ClientAddresses {
  private readonly inRange: (address: string) => boolean;
  private readonly proxies = new Set<string>();

  constructor(trustedRanges: string[]) {
    this.inRange = inRanges(trustedRanges);
  }

  /** The nearest hop that is not a trusted proxy. Empty if that is no address. */
  of({ headers, socket }: IncomingMessage): string {
    let address = socket.remoteAddress ?? '';
    const forwarded = headers['x-forwarded-for'];
    // From the right, where the nearest hop is.
    let hops = typeof forwarded === 'string' ? forwarded : '';
    while (hops && this.trusts(address)) {
      const comma = hops.lastIndexOf(',');
      address = bare(hops.slice(comma + 1)) || address;
      hops = hops.slice(0, Math.max(comma, 0));
    }
    return isIP(address) ? unmapped(address) : '';
  }

  /** Whether the request says that it is passed on for someone other than the client that `of` finds. */
  isUnknownProxy(request: IncomingMessage): boolean {
    const claim = CLAIMS.map((name) => request.headers[name]).find(Boolean);
    const [first = ''] = String(claim ?? '').split(',');
    const claimed = unmapped(bare(first)).toLowerCase();
    return isIP(claimed) > 0 && claimed !== this.of(request).toLowerCase();
  }

  isFromProxy({ socket }: IncomingMessage): boolean {
    return this.trusts(socket.remoteAddress ?? '');
  }

  /** Parsing an address costs several microseconds, and the proxies are always the same few. */
  private trusts(address: string): boolean {
    if (this.proxies.has(address)) return true;
    const trusted = this.inRange(address);
    if (trusted && this.proxies.size < REMEMBERED_PROXIES) this.proxies.add(address);
    return trusted;
  }
}

/** Some gateways, such as Azure's, add the client's port. */
function bare(hop: string): string {
  return hop.includes(':') ? hop.trim().replace(WITH_PORT, '$1$2') : hop.trim();
}
