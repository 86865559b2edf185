import fc from 'fast-check';
import { decode, encode } from './record';

const json = fc.string({ unit: 'binary' }).map((text) => JSON.stringify({ text }));
const optional = (value) => fc.option(value, { nil: undefined });
const event = fc.record({
  urlId: fc.option(fc.maxSafeNat()),
  userId: fc.option(fc.nat()),
  type: fc.constantFrom('redirect', 'updated'),
  at: fc.maxSafeNat(),
  details: json,
  context: optional(json),
  counts: optional(fc.constantFrom('people', 'bots')),
  visitor: optional(fc.constantFrom('bot', 'r:Direct\tc:DE')),
  destination: optional(fc.constant('0a1b')),
  stamp: optional(fc.integer()),
});
const events = fc.array(event, { minLength: 1, maxLength: 5 });
const read = (bytes) => [...decode(bytes, 0)].flatMap((entry) => entry.event ?? []);

test('any event comes back as it was', () => {
  const holds = (all) => expect(read(encode(all))).toEqual(all);
  fc.assert(fc.property(events, holds), { seed: 1 });
});

test('a changed byte or a cut costs one record at most, and never alters one', () => {
  const holds = (all, place, byte) => {
    const bytes = encode(all);
    const at = place % bytes.length;
    const cut = read(bytes.subarray(0, at));
    expect(cut).toEqual(all.slice(0, cut.length));
    bytes[at] = byte;
    const left = read(bytes);
    expect(left.length).toBeGreaterThanOrEqual(all.length - 1);
    expect(all).toEqual(expect.arrayContaining(left));
  };
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 10, 31));
  fc.assert(fc.property(events, fc.nat(), byte, holds), { seed: 1, numRuns: 1000 });
});

test('the format on disk stays readable', () => {
  const stored = '\n268390435|7||redirect|1700000000000|{"short_code":"é"}||bots|bot|\n';
  expect(read(Buffer.from(stored.replaceAll('|', '\x1f')))).toEqual([
    {
      urlId: 7,
      userId: null,
      type: 'redirect',
      at: 1.7e12,
      details: '{"short_code":"é"}',
      counts: 'bots',
      visitor: 'bot',
    },
  ]);
});
