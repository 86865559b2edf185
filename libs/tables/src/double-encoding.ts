import { windows1252fromString } from '@exodus/bytes/single-byte.js';

const STRICT = new TextDecoder('utf-8', { fatal: true });

/** From "CafÃ©" to "Café". Nothing unless it is certain that UTF-8 was read as MySQL's Latin-1, which is Windows-1252. */
export function mendDoubleEncoding(text: string): string | undefined {
  if (!/[Â-ô][^\0-\x7f]/.test(text)) return undefined;
  try {
    const mended = STRICT.decode(windows1252fromString(text));
    // One capital before a quotation mark, as in "PÅ»", can be valid UTF-8 by chance.
    const isChance = text.length - mended.length === 1 && /[Ä-ß][»’”…–—\xa0®™]/.test(text);
    return isChance ? undefined : (mendDoubleEncoding(mended) ?? mended);
  } catch {
    return undefined;
  }
}
