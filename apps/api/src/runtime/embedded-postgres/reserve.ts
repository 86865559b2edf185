import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';

const MB = 2 ** 20;
/** A file of the write-ahead log, which takes 16 MB, and several starts beside it. */
export const RESERVE_BYTES = 32 * MB;
/** Enough for PostgreSQL to start, or to store the last clicks. */
export const SOME_ROOM = 4 * MB;

/** A file that holds room on the disk, as PostgreSQL cannot even start on a full one. */
export class Reserve {
  private readonly file: string;

  constructor(readonly folder: string) {
    this.file = join(folder, 'reserve');
  }

  get freeBytes(): number {
    const { bavail, bsize } = fs.statfsSync(this.folder);
    return bavail * bsize;
  }

  /** Takes the room, if there is plenty. */
  fill(): void {
    const missing = RESERVE_BYTES - this.size;
    if (missing <= 0 || this.freeBytes < 2 * RESERVE_BYTES) return;
    // Random, as a file system may compress zeros away.
    const piece = randomBytes(MB);
    try {
      for (let left = missing; left > 0; left -= MB)
        fs.appendFileSync(this.file, piece, { mode: 0o600 });
    } catch {
      // Such as a quota. The database runs, and the next start tries again.
    }
  }

  /** Gives up as much as it takes to have `bytes` free. False if it gave up nothing. */
  makeRoom(bytes: number): boolean {
    try {
      const given = Math.min(bytes - this.freeBytes, this.size);
      if (given > 0) fs.truncateSync(this.file, this.size - given);
      return given > 0;
    } catch {
      // The disk has worse troubles, which PostgreSQL will report.
      return false;
    }
  }

  private get size(): number {
    return fs.statSync(this.file, { throwIfNoEntry: false })?.size ?? 0;
  }
}
