import { StreamableFile } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';

/**
 * What a handler returns for a list that comes in pieces, and is never in memory whole.
 * @param around makes the answer of the list, which it must only put in its place
 */
export async function jsonList(
  pieces: AsyncGenerator<object[]>,
  around: (list: unknown) => unknown = (list) => list,
): Promise<unknown> {
  // Before any header is sent, so that an outage is still a 503.
  const [first, second] = [await pieces.next(), await pieces.next()];
  if (first.done || second.done) return around(first.value ?? []);

  const place = randomUUID();
  const [before = '', after = ''] = JSON.stringify(around(place)).split(`"${place}"`);
  const items = async function* (...held: object[][]) {
    yield* held;
    yield* pieces;
  };
  const text = Readable.from(joined(`${before}[`, items(first.value, second.value), `]${after}`));
  return (
    new StreamableFile(text, { type: 'application/json; charset=utf-8' })
      // A cut connection is the only way left to say that the answer is not whole.
      .setErrorHandler((_, response) => (response as unknown as ServerResponse).destroy())
  );
}

async function* joined(start: string, pieces: AsyncIterable<object[]>, end: string) {
  yield start;
  let joint = '';
  for await (const piece of pieces) {
    if (piece.length === 0) continue;
    yield joint + JSON.stringify(piece).slice(1, -1);
    joint = ',';
  }
  yield end;
}
