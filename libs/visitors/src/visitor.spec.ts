import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ClientAddresses } from './client-addresses';
import { Countries, isCountry } from './countries';
import { languageOf } from './language';

test.each([
  ['8.8.8.8:51234', '8.8.8.8'],
  ['[2001:638::1]:443', '2001:638::1'],
  ['[2001:638::1]', '2001:638::1'],
  ['2001:638::1', '2001:638::1'],
  ['1.1.1.1, 8.8.8.8:1 ,10.0.0.2:80', '8.8.8.8'],
  ['10.0.0.3, 10.0.0.2', '10.0.0.3'],
  ['8.8.8.8, unknown', ''],
  [' , ', '10.0.0.1'],
])('the client behind %j is %j', (forwarded, client) => {
  const request = {
    headers: { 'x-forwarded-for': forwarded },
    socket: { remoteAddress: '::ffff:10.0.0.1' },
  };
  expect(new ClientAddresses(['10.0.0.0/8']).of(request)).toBe(client);
  expect(new ClientAddresses([]).of(request)).toBe('10.0.0.1');
});

test.each([
  ['de-AT,de;q=0.9', 'de-at'],
  ['en;q=0.5, fr;q=0.8, de;q=0.8', 'fr'],
  ['en;q=0.9,de', 'de'],
  ['de;q=0', ''],
  [undefined, ''],
])('the favourite language of %j is %j', (header, tag) => expect(languageOf(header)).toBe(tag));

test('the countries are those of ISO 3166, and Kosovo', () => {
  const letters = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];
  expect(letters.flatMap((a) => letters.map((b) => a + b)).filter(isCountry)).toHaveLength(250);
  expect(['GB', 'XK', 'UK', 'EU', 'SU'].filter(isCountry)).toEqual(['GB', 'XK']);
});

/** A value in the MaxMind DB format, for short texts, small numbers and maps. */
function encode(value) {
  if (typeof value === 'string') return [0x40 + value.length, ...Buffer.from(value)];
  if (typeof value === 'number') return [0xc1, value];
  const entries = Object.entries(value);
  return [0xe0 + entries.length, ...entries.flat().flatMap(encode)];
}

/** A database of one node, which gives `record` for every address. */
function databaseOf(record, ip_version = 6) {
  const folder = mkdtempSync(join(tmpdir(), 'waypost-test-'));
  const file = join(folder, 'own.mmdb');
  const metadata = { node_count: 1, record_size: 24, ip_version, build_epoch: 0 };
  const marker = Buffer.from('\xab\xcd\xefMaxMind.com', 'latin1');
  writeFileSync(
    file,
    Buffer.from([
      0,
      0,
      17,
      0,
      0,
      17,
      ...Buffer.alloc(16),
      ...encode(record),
      ...marker,
      ...encode(metadata),
    ]),
  );
  const countries = new Countries(file);
  rmSync(folder, { recursive: true });
  return countries;
}

test.each([
  [{ country: { iso_code: 'NZ' }, registered_country: { iso_code: 'US' } }, 'NZ'],
  [{ registered_country: { iso_code: 'NZ' } }, 'NZ'],
  [{ country_code: 'NZ' }, 'NZ'],
  [{ country: { iso_code: 'ZZ' } }, 'Unknown'],
  [{ country_code: 'a\tb' }, 'Unknown'],
])('the record %j means %s', (record, country) =>
  expect(databaseOf(record).of('8.8.8.8')).toBe(country),
);

test('an address has the same country, whichever neighbours were looked up before', () => {
  const [forwards, backwards] = [new Countries(), new Countries()];
  const addresses = Array.from({ length: 20_000 }, (_, n) =>
    [1 + (n % 220), (n * 7) % 3, (n * 31) % 256, 9].join('.'),
  );
  const found = addresses.map((address) => forwards.of(address));
  expect(addresses.toReversed().map((address) => backwards.of(address))).toEqual(found.reverse());
  expect(new Set(found).size).toBeGreaterThan(20);
});

test('an address that is not public has no country, whatever the database says', () => {
  const countries = databaseOf({ country_code: 'AU' });
  const others = [
    '',
    '0.1.2.3',
    '10.0.0.1',
    '100.64.0.1',
    '127.0.0.1',
    '169.254.1.1',
    '172.17.0.1',
    '192.168.1.5',
    '192.0.2.1',
    '198.18.0.1',
    '203.0.113.1',
    '224.0.0.1',
    '255.255.255.255',
    '::1',
    'fe80::1%eth0',
    'fd00::1',
    '2001:db8::1',
  ];
  expect(others.filter((address) => countries.of(address) !== 'Unknown')).toEqual([]);
  expect(
    ['172.32.0.1', '192.169.0.1', '2001:638::1'].map((address) => countries.of(address)),
  ).toEqual(['AU', 'AU', 'AU']);
  expect(databaseOf({ country_code: 'AU' }, 4).of('2001:638::1')).toBe('Unknown');
});
