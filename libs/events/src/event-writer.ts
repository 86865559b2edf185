import { Inject, Injectable, Logger, type OnModuleDestroy } from '@nestjs/common';
import { gather } from '@waypost/async';
import { InjectMetric } from '@willsoto/nestjs-prometheus';
import { setTimeout as sleep } from 'node:timers/promises';
import { Counter, Gauge } from 'prom-client';
import type { QueuedEvent } from './entry';
import { EventQueue } from './event-queue';
import { EventStorer } from './event-storer';
import { EVENT_WRITER_OPTIONS, type EventWriterOptions } from './event-writer.options';
import { OwnJournal } from './journal/own-journal';

const FLUSH_INTERVAL_MS = 100;
/** When this many wait, the next pass is later: a large batch touches fewer totals for a click. */
const BUSY = { events: 300, intervalMs: 500 };
const CATCH_UP_MS = 250;
const EVENTS_A_STEP = 5000;

/** Takes events, and has them stored in batches without making a request wait for PostgreSQL. */
@Injectable()
export class EventWriter implements OnModuleDestroy {
  /** Every event from before this time, by `performance.now`, is stored. */
  storedUpTo = performance.now();
  /** Like `record`, for events that come in crowds: those of one moment share a write. */
  readonly recordWithOthers = gather(
    (events: QueuedEvent[]) => this.keep(events),
    (callback) => process.nextTick(callback),
  );
  private readonly queue: EventQueue;
  private readonly timer = setInterval(() => this.flushIfDue(), FLUSH_INTERVAL_MS);
  private readonly logger = new Logger(EventWriter.name);
  private lastPass = Promise.resolve();
  private nextPass: Promise<void> | undefined;
  private passedAt = 0;
  private overflowing = false;

  constructor(
    @Inject(EVENT_WRITER_OPTIONS) options: EventWriterOptions,
    private readonly own: OwnJournal,
    private readonly storer: EventStorer,
    @InjectMetric('events_dropped_total') private readonly dropped: Counter,
    @InjectMetric('event_queue_depth') depth: Gauge,
  ) {
    this.queue = new EventQueue(options.queueLimit);
    Object.assign(depth, { collect: () => depth.set(this.unwritten) });
  }

  get unwritten(): number {
    return this.inMemory + (this.own.journal?.length ?? 0);
  }

  /** Those of `unwritten` that would end with this process. */
  get inMemory(): number {
    return this.queue.length;
  }

  onModuleDestroy(): void {
    clearInterval(this.timer);
  }

  /** Once this returns, the event is in the journal, or else in memory. */
  record(event: QueuedEvent): void {
    this.keep([event]);
  }

  /** For more events than memory might hold: it waits between batches instead of dropping. */
  async recordAll(events: QueuedEvent[]): Promise<void> {
    for (let start = 0; start < events.length; start += EVENTS_A_STEP) {
      if (start > 0 && this.inMemory > 0) await this.flush();
      this.keep(events.slice(start, start + EVENTS_A_STEP));
    }
  }

  /** Gives the other processes the time to store what they have queued too. */
  async letAllCatchUp(): Promise<void> {
    await Promise.all([this.catchUp(), sleep(BUSY.intervalMs + CATCH_UP_MS)]);
  }

  /** Lets a reader see what this process has queued, unless that would keep it waiting. */
  async catchUp(): Promise<void> {
    if (this.unwritten > 0) await Promise.race([this.flush(), sleep(CATCH_UP_MS)]);
  }

  /** Stores all that is queued now and can be read, however long PostgreSQL is away. */
  flush(): Promise<void> {
    this.nextPass ??= this.lastPass.then(async () => {
      this.nextPass = undefined;
      this.passedAt = performance.now();
      const isRead = await this.own.drain();
      await this.storer.drain(this.queue);
      if (isRead) this.storedUpTo = this.passedAt;
      else await sleep(FLUSH_INTERVAL_MS);
      if (this.inMemory < EVENTS_A_STEP) this.overflowing = false;
    });
    return (this.lastPass = this.nextPass);
  }

  private flushIfDue(): void {
    const dueAt = this.passedAt + BUSY.intervalMs - FLUSH_INTERVAL_MS / 2;
    if (this.unwritten < BUSY.events || performance.now() > dueAt) void this.flush();
  }

  private keep(events: QueuedEvent[]): void {
    if (this.own.append(events)) return;
    for (const event of events) {
      if (this.queue.push(event)) continue;
      this.dropped.inc({ reason: 'queue_full' });
      if (!this.overflowing) this.logger.error('The event queue is full; dropping event rows');
      this.overflowing = true;
    }
  }
}
