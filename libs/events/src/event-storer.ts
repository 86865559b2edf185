import { Injectable, Logger } from '@nestjs/common';
import { InjectMetric } from '@willsoto/nestjs-prometheus';
import { setTimeout as sleep } from 'node:timers/promises';
import { Counter } from 'prom-client';
import { type Batch, batchOf } from './batch';
import { BatchesRepository, isRefusal } from './batches.repository';
import type { Dictionary } from './dictionary';
import type { Entry, Source } from './entry';

const RETRY_MS = 250;

/** Moves events from a source to PostgreSQL, each exactly once. */
@Injectable()
export class EventStorer {
  /** Of each source's last batch, if that was stored. */
  private readonly dictionaries = new WeakMap<Source, Dictionary>();
  private readonly logger = new Logger('EventWriter');

  constructor(
    private readonly batches: BatchesRepository,
    @InjectMetric('events_written_total') private readonly written: Counter,
    @InjectMetric('events_dropped_total') private readonly dropped: Counter,
  ) {
    for (const reason of ['queue_full', 'refused', 'damaged']) dropped.inc({ reason }, 0);
  }

  /**
   * Stores what the source holds now, however long PostgreSQL is away. If another database than
   * the source's own answers, it stops and returns that one's identity.
   */
  async drain(source: Source): Promise<string | undefined> {
    for (const { end } = source; source.position < end;) {
      const other = await this.write(source, await source.read());
      if (other !== undefined) return other;
    }
    return undefined;
  }

  private async write(source: Source, entries: Iterable<Entry>): Promise<string | undefined> {
    const known = this.dictionaries.get(source);
    this.dictionaries.delete(source);
    let batch = batchOf(entries, known?.isSpent ? undefined : known);
    for (let attempt = 0; ; attempt++) {
      try {
        const { stored, position, database } = await this.batches.store(source, batch);
        if (attempt > 0) this.logger.log('Events are being stored again');
        if (source.database !== undefined && database !== source.database) return database;
        // If not stored now, then by an attempt whose answer was lost, or by a dead process.
        const done = stored ? batch : batchOf([...entries].filter(({ end }) => end <= position));
        if (stored || attempt > 0) this.count(source, done);
        if (stored) {
          batch.dictionary.markStored();
          this.dictionaries.set(source, batch.dictionary);
        }
        if (position > source.position) source.advance(position, done.entries);
        return undefined;
      } catch (error) {
        if (isRefusal(error) && batch.events.length + batch.totals.size > 0) {
          return this.writeInParts(source, [...entries], error);
        }
        if (attempt === 0) this.logger.warn(`Events wait to be stored: ${String(error)}`);
        if (batch.dictionary.stored > 0) batch = batchOf(entries);
        await sleep(RETRY_MS);
      }
    }
  }

  /** Halves a refused batch until the event at fault stands alone. That one keeps its total. */
  private async writeInParts(
    source: Source,
    entries: Entry[],
    refusal: unknown,
  ): Promise<string | undefined> {
    const [first, second] = entries;
    if (second) {
      const other = await this.write(source, entries.slice(0, entries.length >> 1));
      const rest = entries.filter(({ end }) => end > source.position);
      return other ?? (rest.length > 0 ? this.write(source, rest) : undefined);
    }
    const { end = source.position, event } = first ?? {};
    if (event) this.dropped.inc({ reason: 'refused' });
    this.logger.error(
      `PostgreSQL refused ${event ? `a ${event.type} event` : 'click totals'}: ${String(refusal)}`,
    );
    return this.write(source, [{ end, totals: event && batchOf(entries).totals }]);
  }

  private count({ id }: Source, { events, floods, damaged }: Batch): void {
    this.written.inc(events.length + floods.length);
    if (damaged === 0) return;
    this.dropped.inc({ reason: 'damaged' }, damaged);
    this.logger.error(`Damaged records were left out of the journal ${id}: ${damaged}`);
  }
}
