import { type Click, Dictionary } from './dictionary';
import {
  addToTotals,
  clashes,
  type ClickTotals,
  type Entry,
  FLOOD,
  NO_LINK,
  type QueuedEvent,
  totalOf,
} from './entry';

/** Entries that are stored together. */
export interface Batch {
  /** The source's position after the last entry. */
  end: number;
  entries: number;
  damaged: number;
  /** Those that get a row, in order. */
  events: (QueuedEvent | Click)[];
  dictionary: Dictionary;
  floods: { urlId: number; at: number }[];
  totals: Map<number, ClickTotals>;
}

export const isClick = (event: QueuedEvent | Click): event is Click => 'target' in event;

/** It ends early, before an entry whose link has the id of another link in the batch. */
export function batchOf(entries: Iterable<Entry>, dictionary = new Dictionary()): Batch {
  const batch: Batch = {
    end: 0,
    entries: 0,
    damaged: 0,
    events: [],
    dictionary,
    floods: [],
    totals: new Map(),
  };
  const { totals } = batch;
  for (const entry of entries) {
    const { event, totals: rowless } = entry;
    if (event && clashes(totals, event)) break;
    if (rowless && [...rowless].some(([urlId, { stamp }]) => clashes(totals, { urlId, stamp })))
      break;
    batch.end = entry.end;
    batch.entries++;
    if (entry.damaged) batch.damaged++;
    rowless?.forEach(({ people, bots, stamp }, urlId) => {
      const sum = totalOf(totals, urlId, stamp);
      sum.people += people;
      sum.bots += bots;
    });
    if (!event) continue;
    addToTotals(totals, event);
    if (event.type === FLOOD) batch.floods.push({ urlId: event.urlId ?? NO_LINK, at: event.at });
    else batch.events.push(event.visitor ? dictionary.clickOf(event, event.visitor) : event);
  }
  return batch;
}
