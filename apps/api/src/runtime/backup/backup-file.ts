import { replaceFile } from '@waypost/async';
import { OperatorError } from '@waypost/settings';
import { createReadStream, lstatSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { pipeline as pipe } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { z } from 'zod';

// Gzip, whose checksum covers it all. Inside is MAGIC, and then sections: the contents as JSON,
// and each table as COPY writes it. A section is pieces that start with their length, up to an empty one.
const MAGIC = Buffer.from('Waypost backup 1\n');

const contents = z.object({
  made_at: z.string(),
  migrations: z.array(z.string()),
  sequences: z.array(z.object({ table: z.string(), column: z.string(), value: z.string() })),
  tables: z.array(z.object({ name: z.string(), columns: z.array(z.string()) })),
});
export type Contents = z.infer<typeof contents>;
export type Section = AsyncIterable<Buffer>;

/** Is awaited before that many bytes are written, and may throw to end the backup. */
export type BeforeWrite = (bytes: number) => Promise<void>;

/** Never takes the place of a file, which may be the only good backup. */
export async function writeBackup(
  file: string,
  about: Contents,
  tables: Iterable<Section>,
  beforeWrite?: BeforeWrite,
): Promise<void> {
  async function* framed(section: Section | Buffer[]) {
    for await (const piece of section) {
      const length = Buffer.alloc(4);
      length.writeUInt32BE(piece.length);
      if (piece.length > 0) yield Buffer.concat([length, piece]);
    }
    yield Buffer.alloc(4);
  }
  async function* all() {
    yield MAGIC;
    yield* framed([Buffer.from(JSON.stringify(about))]);
    for (const table of tables) yield* framed(table);
  }
  async function* announced(compressed: AsyncIterable<Buffer>) {
    for await (const piece of compressed) {
      await beforeWrite?.(piece.length);
      yield piece;
    }
  }
  if (lstatSync(file, { throwIfNoEntry: false }))
    throw new OperatorError(`${file} already exists. Choose another name, or delete it first.`);
  await replaceFile(file, async (draft) => {
    await pipeline(all, createGzip({ level: 3 }), announced, draft);
    // It takes the file's name only once it has been read back.
    await BackupReader.check(String(draft.path));
    // Fails if another backup has taken the name meanwhile.
    await writeFile(file, '', { flag: 'wx', mode: 0o600 });
  });
}

/** Gives the contents, and then each table in turn, which must be read to its end. */
export class BackupReader {
  private readonly source: AsyncIterator<Buffer, undefined>;
  private held = Buffer.alloc(0);

  constructor(private readonly file: string) {
    this.source = pipe(createReadStream(file), createGunzip(), () => undefined)[
      Symbol.asyncIterator
    ]();
  }

  /** Reads a whole file, and throws if any of it is wrong. */
  static async check(file: string): Promise<Contents> {
    const reader = new BackupReader(file);
    try {
      const about = await reader.contents();
      for (let left = about.tables.length; left > 0; left--) await reader.skip();
      if (!(await reader.source.next()).done || reader.held.length > 0)
        throw new Error('it goes on past its end');
      return about;
    } catch (error) {
      const { syscall, code, message } = error as NodeJS.ErrnoException;
      throw new OperatorError(
        syscall
          ? `Cannot read ${reader.file} (${String(code)}).`
          : `${reader.file} is not a whole backup from "waypost backup": ${message}.`,
      );
    }
  }

  async contents(): Promise<Contents> {
    if (!MAGIC.equals(await this.take(MAGIC.length)))
      throw new Error('it starts with something else');
    const pieces: Buffer[] = [];
    for await (const piece of this.section()) pieces.push(piece);
    return contents.parse(JSON.parse(Buffer.concat(pieces).toString()));
  }

  async *section(): Section {
    for (let length; (length = (await this.take(4)).readUInt32BE()) > 0;)
      yield await this.take(length);
  }

  async skip(): Promise<void> {
    const pieces = this.section()[Symbol.asyncIterator]();
    while (!(await pieces.next()).done);
  }

  private async take(length: number): Promise<Buffer> {
    while (this.held.length < length) {
      const { value } = await this.source.next();
      if (!value) throw new Error('it ends too soon');
      this.held = Buffer.concat([this.held, value]);
    }
    const taken = this.held.subarray(0, length);
    this.held = this.held.subarray(length);
    return taken;
  }
}
