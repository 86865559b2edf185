import {
  type ClickTotals,
  addToTotals,
  clashes,
  type Entry,
  type QueuedEvent,
  totalOf,
} from './entry';

/** Few enough to be garbage before the next collection, which would have to copy each of them. */
const EVENTS_AT_ONCE = 128;

/** Entries in the form in which they travel to PostgreSQL. */
export interface Batch {
  /** The source's position after the last entry. */
  end: number;
  entries: number;
  events: number;
  damaged: number;
  totals: Map<number, ClickTotals>;
  users: Set<number>;
  /** A field of every event: numbers as an array literal, and texts as lines. */
  columns: Record<Column, string>;
}

type Part = ReturnType<typeof partOf>;
export type Column = keyof Part;

/** It ends early, before an entry whose link has the id of another link in the batch. */
export function batchOf(entries: Iterable<Entry>): Batch {
  const batch = { end: 0, entries: 0, events: 0, damaged: 0 };
  const totals = new Map<number, ClickTotals>();
  const users = new Set<number>();
  const parts: Part[] = [];
  let events: QueuedEvent[] = [];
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
    batch.events++;
    addToTotals(totals, event);
    if (event.userId !== null) users.add(event.userId);
    if (events.push(event) < EVENTS_AT_ONCE) continue;
    parts.push(partOf(events));
    events = [];
  }
  if (events.length > 0) parts.push(partOf(events));
  return { ...batch, totals, users, columns: joined(parts) };
}

/** An array literal, made much faster than the driver makes one. */
export const numbers = (values: (number | null | undefined)[]): string => `{${listOf(values)}}`;

const listOf = (values: unknown[]): string => JSON.stringify(values).slice(1, -1);

// No text has a line break. They travel as lines because the driver is slow to escape.
function partOf(events: QueuedEvent[]) {
  return {
    urlIds: listOf(events.map((event) => event.urlId)),
    userIds: listOf(events.map((event) => event.userId)),
    times: listOf(events.map((event) => event.at)),
    persons: listOf(events.map((event) => event.person)),
    types: events.map((event) => event.type).join('\n'),
    details: events.map((event) => event.details).join('\n'),
    contexts: events.map((event) => event.context).join('\n'),
    visitors: events.map((event) => event.visitor).join('\n'),
    destinations: events.map((event) => event.destination).join('\n'),
    vias: events.map((event) => event.via).join('\n'),
  };
}

function joined(parts: Part[]): Part {
  const array = (column: Column): string => `{${parts.map((part) => part[column]).join()}}`;
  const lines = (column: Column): string => {
    const text = parts.map((part) => part[column]).join('\n');
    // A column that nothing fills is sent empty, which PostgreSQL pads with nulls.
    return /[^\n]/.test(text) ? text : '';
  };
  return {
    urlIds: array('urlIds'),
    userIds: array('userIds'),
    times: array('times'),
    persons: array('persons'),
    types: lines('types'),
    details: lines('details'),
    contexts: lines('contexts'),
    visitors: lines('visitors'),
    destinations: lines('destinations'),
    vias: lines('vias'),
  };
}
