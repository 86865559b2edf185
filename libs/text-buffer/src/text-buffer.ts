const USUAL_BYTES = 128 * 1024;
const [MINUS, ZERO] = [45, 48];

/**
 * Builds UTF-8 text in place, for the two lines that every redirect writes. Joining strings for them makes
 * a quarter of a redirect's garbage, and V8 keeps each number that it has printed until a full collection.
 */
export class TextBuffer {
  bytes = Buffer.allocUnsafe(USUAL_BYTES);
  length = 0;

  text(text: string): this {
    // A character takes at most three bytes.
    const bytes = this.withRoom(3 * text.length);
    let end = this.length;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code > 127) {
        end += bytes.write(text.slice(at), end);
        break;
      }
      bytes[end++] = code;
    }
    this.length = end;
    return this;
  }

  byte(code: number): this {
    this.withRoom(1)[this.length++] = code;
    return this;
  }

  /** @param digits the least, made up with zeros */
  integer(value: number, digits = 1): this {
    if (value < 0) this.byte(MINUS);
    let left = Math.abs(value);
    let width = 1;
    for (let limit = 10; limit <= left || width < digits; limit *= 10) width++;
    const bytes = this.withRoom(width);
    for (let at = this.length + width - 1; at >= this.length; at--) {
      const tens = Math.floor(left / 10);
      bytes[at] = ZERO + (left - 10 * tens);
      left = tens;
    }
    this.length += width;
    return this;
  }

  /** Empties it. What it gives is overwritten by the next write. */
  take(): Buffer {
    const written = this.bytes.subarray(0, this.length);
    if (this.bytes.length > USUAL_BYTES) this.bytes = Buffer.allocUnsafe(USUAL_BYTES);
    this.length = 0;
    return written;
  }

  private withRoom(size: number): Buffer {
    if (this.length + size > this.bytes.length)
      this.bytes = Buffer.concat([this.bytes], 2 * (this.length + size));
    return this.bytes;
  }
}
