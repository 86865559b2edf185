import { Injectable } from '@nestjs/common';
import { InjectMetric } from '@willsoto/nestjs-prometheus';
import { setTimeout as sleep } from 'node:timers/promises';
import { Gauge } from 'prom-client';
import { BatchesRepository } from './batches.repository';
import { EventWriter } from './event-writer';
import { JournalKeeper } from './journal/journal-keeper';

const POLL_MS = 100;

/** The events that are not yet stored: this process's, and other writers' as far as they show. */
@Injectable()
export class EventBacklog {
  constructor(
    private readonly writer: EventWriter,
    private readonly keeper: JournalKeeper,
    private readonly batches: BatchesRepository,
    @InjectMetric('event_oldest_unstored_seconds') age: Gauge,
  ) {
    Object.assign(age, { collect: () => age.set(this.oldestMs() / 1000) });
  }

  /** Resolves once the events that are known to wait now are stored, or `signal` has aborted. */
  async untilStored(signal: AbortSignal): Promise<void> {
    const [askedAt, seen] = [performance.now(), this.keeper.others];
    while (!signal.aborted && this.writer.unwritten > 0 && this.writer.storedUpTo < askedAt)
      await this.writer.flush();

    // A journal that has gone since was stored, or taken away by the operator.
    const left = () => seen.filter(({ id }) => this.keeper.others.some((now) => now.id === id));
    while (!signal.aborted) {
      const { unstored, blocked } = await this.batches.lagOf(left());
      if (!unstored && !blocked) return;
      // What has queued up behind a blocked batch does not show, and follows it soon.
      await (blocked ? this.writer.letAllCatchUp() : sleep(POLL_MS));
    }
  }

  /** A living writer reports its own. One that is gone has added nothing since it fell quiet. */
  oldestMs(): number {
    const own = this.writer.unwritten > 0 ? performance.now() - this.writer.storedUpTo : 0;
    return Math.max(own, ...this.keeper.others.map(({ quietMs }) => quietMs));
  }
}
