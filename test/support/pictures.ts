import jsQR from 'jsqr';
import { PNG } from 'pngjs';

/** Stripes of red and of nothing, which a decoder could take for modules. */
export function logoOf(width, height = width) {
  const png = new PNG({ width, height });
  for (let y = 0; y < height; y++) {
    if (Math.floor((y * 5) / height) % 2 === 0)
      png.data.fill('c00000ff', 4 * y * width, 4 * (y + 1) * width, 'hex');
  }
  return PNG.sync.write(png);
}

/** What a QR code in a PNG says, with the picture's width and its colour at a share of that width. */
export function scan(bytes) {
  const { data, width, height } = PNG.sync.read(bytes);
  const at = (share) => 4 * (width + 1) * Math.floor(share * width);
  return {
    text: jsQR(new Uint8ClampedArray(data), width, height)?.data,
    width,
    colorAt: (share) => data.toString('hex', at(share), at(share) + 3),
    has: (color) => data.includes(`${color}ff`, 0, 'hex'),
  };
}

export const putLogo = (api, { id }, body) =>
  api.send('PUT', `/v2/domains/${id}/logo`, { body, headers: { 'Content-Type': 'image/png' } });
