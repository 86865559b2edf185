import * as fs from 'node:fs';
import { promisify } from 'node:util';

/** A file of a journal is named after the position of its first byte. */
export const SEGMENT = /^\d+\.events$/;

const read = promisify(fs.read);

/** Shorter only at the file's end. One read may also stop short before a bad sector. */
export async function readFully(descriptor: number, offset: number, size: number): Promise<Buffer> {
  const buffer = Buffer.allocUnsafe(size);
  let done = 0;
  while (done < size) {
    const { bytesRead } = await read(descriptor, buffer, done, size - done, offset + done);
    if (bytesRead === 0) break;
    done += bytesRead;
  }
  return buffer.subarray(0, done);
}

export async function syncFolder(path: string): Promise<void> {
  const folder = await fs.promises.open(path);
  try {
    await folder.sync();
  } catch (error) {
    // Some file systems have no such thing.
    if (!/^(EINVAL|ENOTSUP)$/.test((error as NodeJS.ErrnoException).code ?? '')) throw error;
  } finally {
    await folder.close();
  }
}

export function remove(path: string): void {
  try {
    fs.rmSync(path, { recursive: true });
  } catch {
    // Whoever meets it later finds that it is stored.
  }
}
