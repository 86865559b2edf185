import { Inject, Injectable, Logger } from '@nestjs/common';
import { InjectMetric } from '@willsoto/nestjs-prometheus';
import { utimes } from 'node:fs/promises';
import { Gauge } from 'prom-client';
import type { QueuedEvent } from '../entry';
import { EventStorer } from '../event-storer';
import { EVENT_WRITER_OPTIONS, type EventWriterOptions } from '../event-writer.options';
import { Journal } from './journal';

const RETRY_MS = 2000;
/** Each is an open file. */
const MOST_SEGMENTS = 256;

/** The journal that this process appends to, whenever the disk and the cap allow. */
@Injectable()
export class OwnJournal {
  journal: Journal | undefined;
  /** The one that this process is connected to. */
  database = '';
  /** What other journals take of the cap. */
  othersBytes = 0;
  private failedAt: number | undefined;
  private endAtLastTending = 0;
  private readonly logger = new Logger('Journal');

  constructor(
    @Inject(EVENT_WRITER_OPTIONS) private readonly options: EventWriterOptions,
    private readonly storer: EventStorer,
    @InjectMetric('event_journal_failing') private readonly failing: Gauge,
  ) {}

  /** False if the events must be kept some other way. */
  append(events: QueuedEvent[]): boolean {
    return this.failedAt === undefined && this.write(events);
  }

  /** Stores what it holds now. False if that could not be read, and is left for the next call. */
  async drain(): Promise<boolean> {
    try {
      const other = this.journal && (await this.storer.drain(this.journal));
      if (other === undefined) return true;
      this.database = other;
      this.close();
      return true;
    } catch (error) {
      // Or new events would wait behind those that cannot be read.
      this.fail('read', error);
      return false;
    }
  }

  /** Shows that the writer lives, syncs what has had to wait, and finds out if writing works. */
  async tend(): Promise<void> {
    const { failedAt } = this;
    const isDue = failedAt === undefined ? !this.journal : performance.now() > failedAt + RETRY_MS;
    const isProbed = isDue && this.write([]);
    const { journal } = this;
    if (!journal) return;
    const hasWaited = journal.position < this.endAtLastTending;
    this.endAtLastTending = journal.end;
    try {
      await utimes(journal.folder, new Date(), new Date());
      if (hasWaited || isProbed) await journal.sync();
      if (isProbed && this.failedAt === failedAt) this.mend();
    } catch (error) {
      if (journal !== this.journal) return;
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') return this.fail('synced', error);
      // Its folder is gone. The files are open, so what they hold is stored first.
      if (journal.position >= journal.end) this.close();
    }
  }

  close(): void {
    this.journal?.close();
    [this.journal, this.endAtLastTending] = [undefined, 0];
  }

  private write(events: QueuedEvent[]): boolean {
    const settings = this.options.journal;
    if (!settings) return false;
    try {
      this.journal ??= Journal.create(settings.folder, this.database);
      if (this.othersBytes + this.journal.size >= settings.maxBytes) {
        throw new Error(`it has reached its limit of ${settings.maxBytes / 2 ** 20} MB`);
      }
      this.journal.append(events, settings.maxBytes / MOST_SEGMENTS);
      return true;
    } catch (error) {
      this.fail('written', error);
      return false;
    }
  }

  private fail(action: 'written' | 'read' | 'synced', error: unknown): void {
    if (this.failedAt === undefined) {
      const problem = `The journal in ${String(this.options.journal?.folder)} cannot be ${action}: ${(error as Error).message}`;
      this.logger.warn(`${problem}. New events wait in memory, where a crash would lose them`);
    }
    this.failedAt = performance.now();
    this.failing.set(1);
  }

  private mend(): void {
    if (this.failedAt !== undefined) this.logger.log('The journal is being written again');
    this.failedAt = undefined;
    this.failing.set(0);
  }
}
