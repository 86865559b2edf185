import { setImmediate as nextTurn } from 'node:timers/promises';

// Files are read in small steps with other work between them, so that no visitor waits behind one.

const PIECE_BYTES = 16 * 1024;

export async function* inPieces(
  file: AsyncIterable<Buffer> | Iterable<Buffer>,
  signal?: AbortSignal,
): AsyncIterable<Buffer> {
  for await (const bytes of file) {
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      yield bytes.subarray(at, at + PIECE_BYTES);
      await nextTurn();
      signal?.throwIfAborted();
    }
  }
}

export async function* inBatches<Row>(
  rows: Row[],
  signal?: AbortSignal,
  size = 200,
): AsyncIterable<Row[]> {
  for (let at = 0; at < rows.length; at += size) {
    yield rows.slice(at, at + size);
    await nextTurn();
    signal?.throwIfAborted();
  }
}
