import { FloodDetector } from './flood-detector';

const NOW = Date.UTC(2027, 0, 2, 9, 30);
const floodedOf = (detector, count, addressOf, at = NOW) =>
  Array.from({ length: count }, (_, n) => detector.isFlooding(addressOf(n), at)).filter(Boolean)
    .length;

test.each([
  ['one public address', 500, () => '8.8.8.8'],
  [
    'one /64, however it is written',
    500,
    (n) => `2a00:1450:${n % 2 ? '0:0:' : ''}:${n.toString(16)}`,
  ],
  ['neighbouring /64s', 0, (n) => `2a00:1450:0:${n % 2}::1`],
  ['neighbouring addresses', 0, (n) => `8.8.8.${n % 2}`],
  ['a private address', 0, () => '10.0.0.1'],
  ['no address', 0, () => ''],
])('of 1,500 visits from %s, %i are a flood', (_, flooded, addressOf) => {
  expect(floodedOf(new FloodDetector(), 1500, addressOf)).toBe(flooded);
});

test('a crowd is no flood, and each minute starts anew', () => {
  const detector = new FloodDetector();
  expect(floodedOf(detector, 500_000, (n) => `9.${n >> 16}.${(n >> 8) & 255}.${n & 255}`)).toBe(0);
  expect(floodedOf(detector, 1001, () => '8.8.8.8', NOW + 60_000)).toBe(1);
  expect(floodedOf(detector, 1000, () => '8.8.8.8', NOW + 120_000)).toBe(0);
});
