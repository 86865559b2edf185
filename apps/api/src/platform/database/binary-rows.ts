/** The signature, with no flags and no extension. */
const HEADER = Buffer.from('PGCOPY\n\xff\r\n\0' + '\0'.repeat(8), 'latin1');
const POSTGRES_EPOCH = Date.UTC(2000, 0, 1);

/** Rows of numbers in COPY's binary format, which spares both sides the printing and reading of digits. */
export class BinaryRows {
  private readonly bytes: Buffer;
  private at: number;

  constructor(
    mostRows: number,
    private readonly columns: number,
  ) {
    this.bytes = Buffer.allocUnsafe(HEADER.length + mostRows * (2 + 12 * columns) + 2);
    this.at = HEADER.copy(this.bytes);
  }

  begin(): this {
    this.at = this.bytes.writeInt16BE(this.columns, this.at);
    return this;
  }

  integer(value: number | null): this {
    return value === null ? this.word(-1) : this.word(4).word(value);
  }

  bigint(value: number): this {
    return this.word(8)
      .word(Math.floor(value / 2 ** 32))
      .word(value | 0);
  }

  /** @param time in milliseconds since the epoch */
  timestamp(time: number): this {
    return this.bigint((time - POSTGRES_EPOCH) * 1000);
  }

  end(): Buffer {
    return this.bytes.subarray(0, this.bytes.writeInt16BE(-1, this.at));
  }

  private word(value: number): this {
    this.at = this.bytes.writeInt32BE(value, this.at);
    return this;
  }
}
