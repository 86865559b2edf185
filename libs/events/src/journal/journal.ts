import { lockFolder } from '@waypost/async';
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import type { Entry, QueuedEvent, Source } from '../entry';
import { readFully, remove, SEGMENT, syncFolder } from './files';
import { decode, encode, wholeRecords } from './record';

const READ_BYTES = 3 * 1024 * 1024;

const sync = promisify(fs.fsync);

/** A file of the journal. It stays open, in case it is deleted. */
interface Segment {
  start: number;
  size: number;
  descriptor: number;
}

/** One writer's events on disk, in `<database>/<writer>/`. Whoever has it open holds its lock. */
export class Journal implements Source {
  readonly id: string;
  readonly database: string;
  position: number;
  end: number;
  /** Events that this process has appended and not yet stored. */
  length = 0;
  private appending: Segment | undefined;
  private synced = 0;

  private constructor(
    readonly folder: string,
    private readonly segments: Segment[],
    private readonly unlock: () => void,
  ) {
    [this.database, this.id] = [basename(dirname(folder)), basename(folder)];
    const last = segments.at(-1);
    [this.position, this.end] = [segments[0]?.start ?? 0, last ? last.start + last.size : 0];
  }

  static create(root: string, database: string): Journal {
    const folder = join(root, database, randomUUID());
    // The embedded database may later share the parent, and run as another user.
    fs.mkdirSync(dirname(root), { recursive: true, mode: 0o711 });
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const journal = Journal.open(folder);
    if (!journal) throw new Error(`${folder} cannot be locked`);
    return journal;
  }

  /** Nothing while its writer lives, even if that is paused or in another container. */
  static open(folder: string): Journal | undefined {
    const unlock = lockFolder(folder);
    if (!unlock) return undefined;
    const segments: Segment[] = [];
    try {
      for (const name of fs.readdirSync(folder).filter((each) => SEGMENT.test(each))) {
        const descriptor = fs.openSync(join(folder, name), 'r');
        segments.push({ start: parseInt(name), size: fs.fstatSync(descriptor).size, descriptor });
      }
    } catch (error) {
      // Not `close`, which would take a journal with no segments for a stored one, and delete it.
      for (const { descriptor } of segments) fs.closeSync(descriptor);
      unlock();
      throw error;
    }
    segments.sort((a, b) => a.start - b.start);
    return new Journal(folder, segments, unlock);
  }

  /** The bytes that it takes on disk. */
  get size(): number {
    return this.end - (this.segments[0]?.start ?? this.end);
  }

  /** In one write, which outlasts this process. If it throws, nothing was added. No events: a probe. */
  append(events: QueuedEvent[], segmentBytes: number): void {
    if (!this.appending || this.appending.size >= segmentBytes) {
      const descriptor = fs.openSync(this.pathOf(this.end), 'w+', 0o600);
      this.segments.push((this.appending = { start: this.end, size: 0, descriptor }));
    }
    const segment = this.appending;
    const bytes = events.length > 0 ? encode(events) : Buffer.from('\n');
    try {
      for (let done = 0; done < bytes.length;) {
        done += fs.writeSync(segment.descriptor, bytes, done, undefined, segment.size + done);
      }
    } catch (error) {
      fs.ftruncateSync(segment.descriptor, segment.size);
      throw error;
    }
    segment.size += bytes.length;
    this.end += bytes.length;
    this.length += events.length;
  }

  /** It throws if the disk does. That says nothing of the records, and can be tried again. */
  async read(): Promise<Iterable<Entry>> {
    const segment = this.segments.find(({ start, size }) => start + size > this.position);
    if (!segment) return [{ end: this.end }];
    // A file is missing, or was cut short.
    if (segment.start > this.position) return [{ end: segment.start, damaged: true }];
    const left = segment.start + segment.size - this.position;
    for (let size = Math.min(left, READ_BYTES); ; size = Math.min(left, size * 2)) {
      const bytes = await readFully(segment.descriptor, this.position - segment.start, size);
      if (bytes.length === 0) return [{ end: this.position + size, damaged: true }];
      const [records, start] = [size === left ? bytes : wholeRecords(bytes), this.position];
      // Decoded as they are used, so that thousands of objects do not live through a query.
      if (!decode(records, start).next().done)
        return { [Symbol.iterator]: () => decode(records, start) };
      if (size === left) return [{ end: this.position + left }];
    }
  }

  advance(position: number, count: number): void {
    this.position = position;
    this.length = position < this.end ? Math.max(1, this.length - count) : 0;
    for (let first = this.segments[0]; first; first = this.segments[0]) {
      if (first.start + first.size > position) break;
      if (first === this.appending) this.appending = undefined;
      this.segments.shift();
      fs.closeSync(first.descriptor);
      remove(this.pathOf(first.start));
    }
  }

  /** For the machine's sake. What PostgreSQL has taken needs no sync. */
  async sync(): Promise<void> {
    const { end } = this;
    const unsynced = this.segments.filter(({ start, size }) => start + size > this.synced);
    for (const segment of unsynced) {
      await sync(segment.descriptor).catch((error: unknown) => {
        // It may have been stored and closed meanwhile.
        if (this.segments.includes(segment)) throw error;
      });
    }
    await syncFolder(this.folder);
    this.synced = end;
  }

  /** Leaves what is not stored to the next process. */
  close(): void {
    for (const { descriptor } of this.segments.splice(0)) fs.closeSync(descriptor);
    if (this.position >= this.end) remove(this.folder);
    this.unlock();
  }

  private pathOf(start: number): string {
    return join(this.folder, `${start}.events`);
  }
}
