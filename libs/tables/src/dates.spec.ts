import fc from 'fast-check';
import { readDate } from './dates';

test.each([
  '2024-08-15 19:03:56',
  '2024-08-15T19:03:56.000Z',
  '2024-08-15T15:03:56-04:00',
  '2024-08-16T00:33:56+0530',
  '2024/8/15 19:03:56 UTC',
  '2024-08-15 19:03:56 +0000 UTC',
  '15.08.2024, 19:03:56',
  '15/08/2024 19:03:56',
  '8/15/24 7:03:56 PM',
  'Thu, 15 Aug 2024 19:03:56 GMT',
  'August 15th, 2024 at 7:03:56\u202fp.m.',
  '15-Aug-24 19:03:56',
  '1723748636',
  '1723748636000',
  '45519.7943981482',
])('reads %s', (text) => {
  expect(readDate(text, undefined)).toEqual({ time: '2024-08-15T19:03:56' });
});

test.each([
  ['2024-08-15', undefined, '2024-08-15T00:00:00'],
  ['2024-08-15 12:00 am', undefined, '2024-08-15T00:00:00'],
  ['2024-08-15 01:02:03.000045', undefined, '2024-08-15T01:02:03.000045'],
  ['03/03/2024', undefined, '2024-03-03T00:00:00'],
  ['01/02/2024', 'day-first', '2024-02-01T00:00:00'],
  ['01/02/2024', 'month-first', '2024-01-02T00:00:00'],
])('reads %s in a file that is %s', (text, order, time) => {
  expect(readDate(text, order)).toEqual({ time });
});

test('does not guess the order of day and month', () => {
  expect(readDate('01/02/2024 10:00', undefined).problem).toContain('ambiguous: "01/02/2024"');
});

test.each([
  '',
  'soon',
  '2024',
  '2023-02-29',
  '13/13/2024',
  '2024-08-15 24:00',
  '0000-00-00 00:00:00',
  '2024-08-15 10:00 EST',
])('refuses %j', (text) => expect(readDate(text, undefined).problem).toContain('must be a date'));

test('a day that does not exist is told from text that is no date', () => {
  expect(['31.02.2037', 'soon'].map((text) => readDate(text, undefined).problem)).toEqual([
    'must be a date that the calendar has',
    expect.stringContaining('such as'),
  ]);
});

test('a time as programs write it is read as it is with a space after it', () => {
  const two = (most) => fc.nat(most).map((n) => String(n).padStart(2, '0'));
  const written = fc
    .tuple(two(30), two(99), two(13), two(32), fc.constantFrom(' ', 'T'), two(24), two(60), two(60))
    .map(
      ([century, year, month, day, gap, ...clock]) =>
        `${century}${year}-${month}-${day}${gap}${clock.join(':')}`,
    );
  fc.assert(
    fc.property(written, fc.constantFrom(undefined, 'America/New_York'), (text, zone) => {
      expect(readDate(text, undefined, zone, true)).toEqual(
        readDate(`${text} `, undefined, zone, true),
      );
    }),
    { seed: 1, numRuns: 2000 },
  );
});
