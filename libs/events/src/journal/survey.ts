import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { SEGMENT } from './files';

const WRITER = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

export interface FoundJournal {
  id: string;
  folder: string;
  database: string;
  bytes: number;
  /** The position after its last byte. */
  end: number;
  /** Since its folder last changed. A living writer touches it twice a second. */
  quietMs: number;
}

/** Every journal under `root` but `except`. Other processes change them meanwhile. */
export async function survey(root: string, except?: string): Promise<FoundJournal[]> {
  const found: FoundJournal[] = [];
  for (const database of await namesIn(root)) {
    for (const writer of await namesIn(join(root, database))) {
      const folder = join(root, database, writer);
      const own = folder !== except && WRITER.test(writer) && (await statOf(folder));
      if (!own) continue;
      const quietMs = Math.abs(Date.now() - own.mtimeMs);
      found.push({ id: writer, folder, database, quietMs, ...(await measure(folder)) });
    }
  }
  return found;
}

async function measure(folder: string): Promise<Pick<FoundJournal, 'bytes' | 'end'>> {
  let [bytes, end] = [0, 0];
  for (const name of (await namesIn(folder)).filter((each) => SEGMENT.test(each))) {
    const size = (await statOf(join(folder, name)))?.size ?? 0;
    bytes += size;
    if (size > 0) end = Math.max(end, parseInt(name) + size);
  }
  return { bytes, end };
}

const namesIn = (folder: string): Promise<string[]> => readdir(folder).catch(() => []);
const statOf = (path: string) => stat(path).catch(() => undefined);
