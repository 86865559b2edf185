import { promisify } from 'node:util';
import { inflate } from 'node:zlib';

export const MOST_LOGO_BYTES = 200 * 1024;
const [SMALLEST, LARGEST] = [16, 2048];
const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');

export interface Picture {
  width: number;
  height: number;
  /** Red, green, blue and alpha of each pixel. */
  data: Buffer;
}

export async function decodePng(bytes: Buffer): Promise<Picture> {
  // Loaded on first use, as most processes never need it.
  const { PNG } = await import('pngjs');
  return PNG.sync.read(bytes);
}

/** The decoder trusts a file's sizes, so they are checked first: a few bytes can claim gigabytes. */
export async function logoProblem(bytes: Buffer): Promise<string | undefined> {
  if (bytes.length > MOST_LOGO_BYTES) return 'The logo is over the limit of 200 KB';
  if (!bytes.subarray(0, 8).equals(SIGNATURE)) return 'The logo must be a PNG file';
  try {
    const [header, other] = chunksOf(bytes, 'IHDR');
    if (!header || other) throw new Error('It needs one header');
    const [width, height] = [header.readUInt32BE(0), header.readUInt32BE(4)];
    if (Math.min(width, height) < SMALLEST || Math.max(width, height) > LARGEST)
      return `The logo has ${width} × ${height} pixels, and each side must have ${SMALLEST} to ${LARGEST}`;
    const maxOutputLength = (8 * width + 8) * height;
    await promisify(inflate)(Buffer.concat(chunksOf(bytes, 'IDAT')), { maxOutputLength });
    await decodePng(bytes);
    return undefined;
  } catch {
    return 'The logo is a damaged PNG file';
  }
}

function chunksOf(bytes: Buffer, type: string): Buffer[] {
  const found: Buffer[] = [];
  for (let at = SIGNATURE.length; at + 12 <= bytes.length; at += bytes.readUInt32BE(at) + 12) {
    if (bytes.toString('latin1', at + 4, at + 8) === type)
      found.push(bytes.subarray(at + 8, at + 8 + bytes.readUInt32BE(at)));
  }
  return found;
}
