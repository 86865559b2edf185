import fc from 'fast-check';
import { canonicalHost } from './host';

test('a host is read the same with and without a port', () => {
  const part = fc.constantFrom(
    'a',
    'x',
    '0',
    '0x',
    '9',
    '-',
    '.',
    'xn--',
    'B',
    'é',
    'a'.repeat(62),
  );
  const hosts = fc.sample(fc.string({ unit: part, maxLength: 9 }), { seed: 1, numRuns: 20_000 });
  expect(hosts.filter((host) => canonicalHost(host) !== canonicalHost(`${host}:80`))).toEqual([]);
  expect(hosts.filter((host) => host && canonicalHost(host) === host).length).toBeGreaterThan(1000);
});
