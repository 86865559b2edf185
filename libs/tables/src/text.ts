import { getBOMEncoding, normalizeEncoding, TextDecoder } from '@exodus/bytes/encoding.js';
import { countLineBreaks, type Source, UnreadableFileError } from './table';

/** The file is not in the encoding that it was read with. */
export class EncodingError extends UnreadableFileError {
  constructor(
    readonly line: number,
    encoding: string,
  ) {
    super(
      `Line ${line} is not ${encoding.toUpperCase()} text, so the file has another encoding. Save it as "CSV UTF-8", or name its encoding with the "encoding" option, such as windows-1252`,
    );
  }
}

/** Whether browsers read text by this name. */
export const isEncoding = (name: string): boolean =>
  (normalizeEncoding(name) ?? 'replacement') !== 'replacement';

/** The file's byte-order mark comes before the encoding that was named. */
export const encodingOf = (start: Buffer, named = 'utf-8'): string =>
  getBOMEncoding(start) ?? named;

/** Not with Node's own decoder, which misreads Windows-1252 in Node 20. */
export function decode(file: Source<Buffer>, encoding: string): Source<string> {
  async function* pieces(fatal: boolean): AsyncIterable<string> {
    const decoder = new TextDecoder(encoding, { fatal });
    for await (const bytes of file()) yield decoder.decode(bytes, { stream: true });
    yield decoder.decode();
  }
  async function firstBadLine(): Promise<number> {
    let [line, last] = [1, ''];
    for await (const piece of pieces(false)) {
      const [good = '', bad] = piece.split('\uFFFD', 2);
      // A piece may end in the middle of a line break.
      line += countLineBreaks(last + good) - countLineBreaks(last);
      last = good.slice(-1);
      if (bad !== undefined) break;
    }
    return line;
  }
  return async function* () {
    try {
      yield* pieces(true);
    } catch (error) {
      if ((error as Error).name !== 'TypeError') throw error;
      throw new EncodingError(await firstBadLine(), encoding);
    }
  };
}
