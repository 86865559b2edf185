import { string } from './input/fields';

/** Read as RRGGBB, also with the "#" that CSS and colour pickers put before it. */
export const colorField = string
  .regex(/^#?[\da-f]{6}$/i, 'must be a colour as RRGGBB, such as 1a73e8')
  .overwrite((written) => written.replace('#', ''));

export const [BLACK, WHITE] = ['000000', 'ffffff'];

function luminanceOf(hex: string): number {
  const [red = 0, green = 0, blue = 0] = Array.from(Buffer.from(hex, 'hex'), (byte) =>
    byte <= 10 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4,
  );
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

/** The ratio that WCAG defines, from 1 to 21. */
export function contrastOf(one: string, other: string): number {
  const [a, b] = [luminanceOf(one) + 0.05, luminanceOf(other) + 0.05];
  return Math.max(a, b) / Math.min(a, b);
}
