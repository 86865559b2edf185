import fc from 'fast-check';
import { TextBuffer } from './text-buffer';

test('it holds what joining strings would give, however long', () => {
  const buffer = new TextBuffer();
  const piece = fc.oneof(
    fc.maxSafeInteger(),
    fc.integer({ min: -11, max: 1001 }),
    fc.string({ unit: 'binary' }),
    fc.constant('a€'.repeat(30_000)),
  );
  const holds = (pieces) => {
    for (const each of pieces)
      if (typeof each === 'number') buffer.integer(each);
      else buffer.text(each);
    expect(buffer.take().toString()).toBe(pieces.join(''));
  };
  fc.assert(fc.property(fc.array(piece), holds), { seed: 1 });
});

test('a number is made up with zeros, but never cut', () =>
  expect(new TextBuffer().integer(7, 3).text(' ').integer(1234, 3).take().toString()).toBe(
    '007 1234',
  ));
