import { randomUUID } from 'node:crypto';
import { createWriteStream, type WriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';

/** Writes a private file under another name first, so that a failure leaves the old one whole. */
export async function replaceFile(
  file: string,
  write: (draft: WriteStream) => Promise<void>,
): Promise<void> {
  const draft = join(dirname(file), `.${randomUUID()}.part`);
  try {
    await write(createWriteStream(draft, { mode: 0o600, flush: true }));
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}
