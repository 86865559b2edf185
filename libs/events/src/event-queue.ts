import { randomUUID } from 'node:crypto';
import {
  type ClickTotals,
  addToTotals,
  clashes,
  type Entry,
  type QueuedEvent,
  type Source,
} from './entry';

const BATCH_SIZE = 5000;
/** Room beyond the limit that only changes to links may use, so that clicks cannot crowd them out. */
const RESERVE = 10_000;

/**
 * Events in memory, for when there is no journal. A click that finds the queue full loses its row
 * but still counts for its link.
 */
export class EventQueue implements Source {
  readonly id = randomUUID();
  position = 0;
  end = 0;
  private readonly entries: Entry[] = [];
  /** The totals of an entry that has not been read yet, and so may still grow. */
  private overflow: Map<number, ClickTotals> | undefined;

  constructor(private readonly limit: number) {}

  get length(): number {
    return this.entries.length;
  }

  /** False if the event's row was dropped. */
  push(event: QueuedEvent): boolean {
    if (this.length < this.limit + (event.visitor ? 0 : RESERVE)) {
      // A copy, as a visitor's line would keep the whole of the request's `Referer` alive.
      this.entries.push({ end: ++this.end, event: structuredClone(event) });
      return true;
    }
    if (!this.overflow || clashes(this.overflow, event))
      this.entries.push({ end: ++this.end, totals: (this.overflow = new Map()) });
    addToTotals(this.overflow, event);
    return false;
  }

  read(): Promise<Entry[]> {
    this.overflow = undefined;
    return Promise.resolve(this.entries.slice(0, BATCH_SIZE));
  }

  advance(position: number, count: number): void {
    this.position = position;
    this.entries.splice(0, count);
  }
}
