/** The quiet zone that scanners need, in modules. */
export const MARGIN = 4;
/** Of the code's modules. The highest level of error correction can spare about a quarter. */
const LOGO_SHARE = 0.07;

/** In modules, from the corner inside the margin. */
interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

export interface QrCode {
  text: string;
  errorCorrectionLevel: 'M' | 'H';
  modules: number;
  isDark(column: number, row: number): boolean;
  /** It lies over the modules, with half a module clear around it. */
  logo?: Box & { png: Buffer };
}

export interface Look {
  size: number;
  color: string;
  background: string;
}

export async function layOut(text: string, png?: Buffer): Promise<QrCode> {
  // Loaded on first use, as most processes never draw one.
  const { create } = await import('qrcode');
  const errorCorrectionLevel = png ? 'H' : 'M';
  const matrix = create(text, { errorCorrectionLevel }).modules;
  return {
    text,
    errorCorrectionLevel,
    modules: matrix.size,
    isDark: (column, row) => matrix.get(row, column) > 0,
    logo: png && { png, ...holeFor(matrix.size, png.readUInt32BE(16) / png.readUInt32BE(20)) },
  };
}

/** As near to the logo's shape as keeps it clear of the corners' patterns. Odd sides centre it. */
function holeFor(modules: number, aspect: number): Box {
  const stretch = Math.sqrt(Math.min(Math.max(aspect, 0.4), 2.5));
  const side = (factor: number): number =>
    2 * Math.floor((modules * Math.sqrt(LOGO_SHARE) * factor) / 2) + 1;
  const [width, height] = [side(stretch), side(1 / stretch)];
  return { left: (modules - width) / 2, top: (modules - height) / 2, width, height };
}

export async function toSvg(code: QrCode, { size, color, background }: Look): Promise<Buffer> {
  const { toString } = await import('qrcode');
  const { text, errorCorrectionLevel, logo } = code;
  const options = { errorCorrectionLevel, width: size, color: { dark: color, light: background } };
  const svg = await toString(text, { type: 'svg', ...options });
  if (!logo) return Buffer.from(svg);
  const box = (inset: number): string =>
    `x="${MARGIN + logo.left + inset}" y="${MARGIN + logo.top + inset}" width="${logo.width - 2 * inset}" height="${logo.height - 2 * inset}"`;
  // Older drawing programs know only `xlink:href`.
  const image = `<image xmlns:xlink="http://www.w3.org/1999/xlink" ${box(0.5)} xlink:href="data:image/png;base64,${logo.png.toString('base64')}"/>`;
  return Buffer.from(
    svg.replace('</svg>', `<rect ${box(0)} fill="#${background}"/>${image}</svg>`),
  );
}
