import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { decodePng, type Picture } from '../../domains/png';
import { type Look, MARGIN, type QrCode } from './qr-code';

const AS_RGB = {
  colorType: 2,
  inputColorType: 2,
  inputHasAlpha: false,
  filterType: 2,
  deflateStrategy: 3,
} as const;

const isWithin = (at: number, length: number): boolean => at >= 0 && at < length;

/** Each module gets the same whole number of pixels, as uneven ones cannot be read when small. */
export async function toPng(code: QrCode, { size, color, background }: Look): Promise<Buffer> {
  const { PNG } = await import('pngjs');
  const { modules, logo } = code;
  const across = modules + 2 * MARGIN;
  // A module needs a pixel, and two beside a logo.
  const width = size < across * (logo ? 2 : 1) ? 4 * across : size;
  const scale = Math.floor(width / across);
  const start = Math.floor((width - scale * code.modules) / 2);
  // Red, green and blue with no alpha, which the encoder takes as they are.
  const png = Object.assign(new PNG(AS_RGB), {
    width,
    height: width,
    data: Buffer.alloc(3 * width * width, background, 'hex'),
  });
  const ink = Buffer.from(color, 'hex');
  for (let row = 0; row < code.modules; row++) {
    const line = 3 * width * (start + row * scale);
    for (let column = 0; column < code.modules; column++) {
      const at = line + 3 * (start + column * scale);
      const isCovered =
        logo && isWithin(column - logo.left, logo.width) && isWithin(row - logo.top, logo.height);
      if (!isCovered && code.isDark(column, row)) png.data.fill(ink, at, at + 3 * scale);
    }
    for (let n = 1; n < scale; n++)
      png.data.copy(png.data, line + 3 * width * n, line, line + 3 * width);
  }

  if (logo) {
    const picture = await decodePng(logo.png);
    await nextTurn();
    const zoom =
      scale * Math.min((logo.width - 1) / picture.width, (logo.height - 1) / picture.height);
    const corner = (length: number): number =>
      Math.round(start + (scale * modules - zoom * length) / 2);
    paste(picture, png, corner(picture.width), corner(picture.height), zoom);
    await nextTurn();
  }
  return buffer(png.pack().pipe(new PassThrough()));
}

/** Each pixel becomes the mean of those that it covers, laid over what is there. */
function paste(logo: Picture, onto: Picture, left: number, top: number, zoom: number): void {
  for (let y = 0; y < Math.floor(logo.height * zoom); y++) {
    for (let x = 0; x < Math.floor(logo.width * zoom); x++) {
      const at = 3 * ((top + y) * onto.width + left + x);
      for (let channel = 0; channel < 3; channel++) {
        const under = onto.data[at + channel] ?? 0;
        let [change, count] = [0, 0];
        for (let row = Math.floor(y / zoom); row < (y + 1) / zoom; row++) {
          for (let column = Math.floor(x / zoom); column < (x + 1) / zoom; column++, count++) {
            const from = 4 * (row * logo.width + column);
            change += ((logo.data[from + channel] ?? 0) - under) * (logo.data[from + 3] ?? 0);
          }
        }
        onto.data[at + channel] = under + Math.round(change / count / 255);
      }
    }
  }
}
