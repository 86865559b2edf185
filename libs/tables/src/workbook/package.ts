import { posix } from 'node:path';
import { SaxesParser } from 'saxes';
import { type Entry, fromBufferPromise, type ZipFile } from 'yauzl';
import { inPieces } from '../pacing';
import { UnreadableFileError } from '../table';

export const MOST_UNPACKED_BYTES = 50 * 1024 * 1024;
const MOST_PARTS = 2000;
const DEEPEST_XML = 50;
/** No tag or text of a real workbook comes near this. */
const LONGEST_TOKEN = 512 * 1024;

export type Attributes = Record<string, string | undefined>;

/** Names come without their prefixes. */
export interface XmlListener {
  open?(name: string, attributes: Attributes): void;
  /** `text` is what stood since the last tag. */
  close?(name: string, text: string): void;
}

export function tooLarge(): UnreadableFileError {
  return new UnreadableFileError(
    'The workbook is over the limit of 50 MB once unpacked. Save it as CSV and try again.',
  );
}

/** The ZIP file of XML parts that a workbook is. */
export class Package {
  private unpacked = 0;

  private constructor(
    private readonly zip: ZipFile,
    private readonly parts: Map<string, Entry>,
    private readonly signal: AbortSignal | undefined,
  ) {}

  static async open(bytes: Buffer, signal: AbortSignal | undefined): Promise<Package> {
    const zip = await fromBufferPromise(bytes);
    if (zip.entryCount > MOST_PARTS)
      throw new UnreadableFileError(`The workbook has more than ${MOST_PARTS} parts`);
    const parts = new Map<string, Entry>();
    for await (const entry of zip.eachEntry()) parts.set(entry.fileName.toLowerCase(), entry);
    // The library fails a part that is larger than it says.
    const xml = [...parts].filter(([name]) => /\.(xml|rels)$/.test(name));
    if (xml.reduce((sum, [, part]) => sum + part.uncompressedSize, 0) > MOST_UNPACKED_BYTES)
      throw tooLarge();
    return new Package(zip, new Map(xml), signal);
  }

  /** A part that is absent is read as empty. */
  async read(path: string, listener: XmlListener): Promise<void> {
    const part = this.parts.get(path.toLowerCase());
    if (!part) return;
    // Several sheets may name one part.
    if ((this.unpacked += part.uncompressedSize) > MOST_UNPACKED_BYTES) throw tooLarge();
    const parser = new SaxesParser();
    let [text, depth, sinceTag] = ['', 0, 0];
    const local = (name: string): string => name.slice(name.indexOf(':') + 1);
    parser.on('opentag', ({ name, attributes }) => {
      if (++depth > DEEPEST_XML) throw new Error('The XML is nested too deeply');
      [text, sinceTag] = ['', 0];
      listener.open?.(local(name), attributes);
    });
    for (const event of ['text', 'cdata'] as const) parser.on(event, (more) => (text += more));
    parser.on('closetag', ({ name }) => {
      depth--;
      listener.close?.(local(name), text);
    });
    const decoder = new TextDecoder();
    for await (const bytes of inPieces(await this.zip.openReadStreamPromise(part), this.signal)) {
      if ((sinceTag += bytes.length) > LONGEST_TOKEN)
        throw new Error('A piece of the XML is too long');
      parser.write(decoder.decode(bytes, { stream: true }));
    }
    parser.close();
  }

  /** What a part refers to, by id: other parts' paths, or addresses outside the file. */
  async relations(path: string): Promise<Map<string, { type: string; target: string }>> {
    const relations = new Map<string, { type: string; target: string }>();
    const folder = posix.dirname(path);
    await this.read(posix.join(folder, '_rels', `${posix.basename(path)}.rels`), {
      open(_, { Id, Type = '', Target, TargetMode }) {
        if (!Id || Target === undefined) return;
        const target =
          TargetMode === 'External' ? Target : posix.resolve('/', folder, Target).slice(1);
        relations.set(Id, { type: posix.basename(Type), target });
      },
    });
    return relations;
  }
}

/** The `r:id` attribute, whatever its prefix. */
export function relationId(attributes: Attributes): string {
  return Object.entries(attributes).find(([name]) => name.endsWith(':id'))?.[1] ?? '';
}
