import { TextBuffer } from '@waypost/text-buffer';
import { writeSync } from 'node:fs';

/** Longer writes to a pipe may be interleaved with those of other workers (PIPE_BUF). */
const ATOMIC_WRITE_BYTES = 4096;
const MOST_GATHERED_BYTES = 64 * 1024;
const MOST_WAITING_BYTES = 4 * 1024 * 1024;
const GATHER_MS = 10;
const RETRY_MS = 2;
const EXIT_PATIENCE_MS = 2000;

/** Node has no public way to these. A file has no handle. */
interface Handle {
  fd: number;
  setBlocking(blocking: boolean): void;
}

let droppedInAll = 0;
export const droppedLogLines = (): number => droppedInAll;

/** Standard output that never waits for its reader: past a bound, lines are dropped and counted. */
export class LogOutput {
  /** Called once the reader has caught up. */
  onDropped: ((count: number) => void) | undefined;
  private readonly handle = (process.stdout as { _handle?: Handle })._handle;
  private readonly waiting: Buffer[] = [];
  private waitingBytes = 0;
  /** Gathered, as a write per line costs more than a redirect. */
  private readonly lines = new TextBuffer();
  private dropped = 0;
  private planned = false;

  constructor() {
    process.on('exit', () => this.flushForExit());
  }

  write(line: string): void {
    this.startLine()?.text(line);
  }

  /** Where to put one whole line, at once. Nothing if it is to be dropped. */
  startLine(): TextBuffer | undefined {
    if (this.waitingBytes > MOST_WAITING_BYTES) {
      this.dropped++;
      droppedInAll++;
      return undefined;
    }
    if (this.lines.length > MOST_GATHERED_BYTES) this.seal();
    if (!this.planned) setTimeout(this.run, GATHER_MS);
    this.planned = true;
    return this.lines;
  }

  private readonly run = (): void => {
    this.planned = !this.flush();
    if (this.planned) setTimeout(this.run, RETRY_MS).unref();
    else this.reportDropped();
  };

  private seal(): void {
    const bytes = Buffer.from(this.lines.take());
    this.waitingBytes += bytes.length;
    // A file takes a write of any length whole.
    const most = this.handle ? ATOMIC_WRITE_BYTES : bytes.length;
    for (let start = 0, end; start < bytes.length; start = end) {
      end = bytes.lastIndexOf('\n', start + most - 1) + 1;
      if (end <= start) end = bytes.indexOf('\n', start) + 1 || bytes.length;
      this.waiting.push(bytes.subarray(start, end));
    }
  }

  /** False if the reader has not taken everything. */
  private flush(): boolean {
    this.seal();
    // Each time, since any process that shares the pipe undoes this when it starts or ends.
    this.handle?.setBlocking(false);
    for (let next = this.waiting[0]; next; next = this.waiting[0]) {
      const written = this.tryToWrite(next);
      this.waitingBytes -= written;
      if (written < next.length) {
        this.waiting[0] = next.subarray(written);
        return false;
      }
      this.waiting.shift();
    }
    return true;
  }

  private tryToWrite(bytes: Buffer): number {
    try {
      return writeSync(this.handle?.fd ?? 1, bytes);
    } catch (error) {
      // A closed terminal or a full disk must not end a process that still holds clicks.
      return (error as NodeJS.ErrnoException).code === 'EAGAIN' ? 0 : bytes.length;
    }
  }

  private reportDropped(): void {
    const count = this.dropped;
    this.dropped = 0;
    if (count > 0) this.onDropped?.(count);
  }

  private flushForExit(): void {
    const giveUpAt = Date.now() + EXIT_PATIENCE_MS;
    const nothing = new Int32Array(new SharedArrayBuffer(4));
    while (Date.now() < giveUpAt) {
      if (!this.flush()) Atomics.wait(nothing, 0, 0, RETRY_MS);
      else if (this.dropped > 0) this.reportDropped();
      else return;
    }
  }
}
