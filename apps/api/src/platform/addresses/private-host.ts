import ipaddr from 'ipaddr.js';

const LOCAL_NAME = /\.(local|localhost|localdomain|internal|home\.arpa)$/;
const LOCAL_RANGES = new Set([
  'unspecified',
  'loopback',
  'private',
  'carrierGradeNat',
  'linkLocal',
  'uniqueLocal',
  'deprecatedSiteLocal',
  'broadcast',
  'multicast',
]);

/** IPv6 ranges that carry an IPv4 address, and the byte where it starts. */
const IPV4_CARRIERS = Object.entries({
  '::/96': 12,
  '::ffff:0:0/96': 12,
  '::ffff:0:0:0/96': 12,
  '64:ff9b::/32': 12,
  '2002::/16': 2,
}).map(([range, start]) => ({ range: ipaddr.parseCIDR(range), start }));

/** `hostname` comes from the URL parser, which has reduced every spelling of an address to one. */
export function isPrivateHost(hostname: string): boolean {
  const host = hostname.replace(/\.{2,}/g, '.').replace(/^[[.]|[\].]$/g, '');
  // The library is slow to refuse a name, as it throws to itself.
  const isAddress = /:|(^|\.)\d[^.]*$/.test(host) && ipaddr.isValid(host);
  if (!isAddress) return !host.includes('.') || LOCAL_NAME.test(host);

  const address = ipaddr.parse(host);
  const carrier = IPV4_CARRIERS.find(
    ({ range }) => address.kind() === 'ipv6' && address.match(range),
  );
  const reached = carrier
    ? ipaddr.fromByteArray(address.toByteArray().slice(carrier.start, carrier.start + 4))
    : address;
  return LOCAL_RANGES.has(reached.range());
}
