import iconv from 'iconv-lite';

const STRICT = new TextDecoder('utf-8', { fatal: true });

/** MySQL's Latin-1 is Windows-1252, with its five gaps filled by control characters. */
const byteOf = (character: string): number | undefined =>
  character <= '\xff'
    ? character.charCodeAt(0)
    : iconv.encode(character, 'windows-1252').find((byte) => byte > 127);

/** From "CafÃ©" to "Café". Nothing unless it is certain that UTF-8 was read as Latin-1. */
export function mendDoubleEncoding(text: string): string | undefined {
  if (!/[Â-ô][^\0-\x7f]/.test(text)) return undefined;
  const bytes = Array.from(text, byteOf);
  if (bytes.includes(undefined)) return undefined;
  try {
    const mended = STRICT.decode(Uint8Array.from(bytes as number[]));
    // One capital before a quotation mark, as in "PÅ»", can be valid UTF-8 by chance.
    const isChance = text.length - mended.length === 1 && /[Ä-ß][»’”…–—\xa0®™]/.test(text);
    return isChance ? undefined : (mendDoubleEncoding(mended) ?? mended);
  } catch {
    return undefined;
  }
}
