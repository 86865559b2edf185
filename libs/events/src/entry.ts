/** The id that is stored for a link that is gone. Nobody can get it. */
export const NO_LINK = -1;

/** The type of a visit that is only counted, as its address sent too many. */
export const FLOOD = 'flood';

export interface QueuedEvent {
  urlId: number | null;
  /** The link's `stamp`. If the link with that id has another one, the event is not its own. */
  stamp?: number;
  userId: number | null;
  type: string;
  /** Milliseconds since the epoch. */
  at: number;
  /** JSON text. */
  details: string;
  /** JSON text that is stored beside the details, such as who caused the event. */
  context?: string;
  /** The total of the link that this event adds to, if it is a click. */
  counts?: 'people' | 'bots';
  /** For a click, one line of text that statistics are made from. */
  visitor?: string;
  /** For a click, a word that tells its link's destinations apart. None for the link's first. */
  destination?: string;
  /** For a click, a number that tells its visitor from others. */
  person?: number;
  /** For a click, a word that says how it came, if not in the usual way. */
  via?: string;
}

export interface ClickTotals {
  people: number;
  bots: number;
  stamp?: number;
}

/** A step of a source. It has no event if its record is damaged, or its row was given up. */
export interface Entry {
  /** The source's position after this entry. */
  end: number;
  event?: QueuedEvent;
  /** Clicks that have no row, and still count for their links. */
  totals?: Map<number, ClickTotals>;
  damaged?: boolean;
}

/** Events in a fixed order. The database keeps how far it has got in each source. */
export interface Source {
  readonly id: string;
  /** The only database that may take these events, if they could outlive this process. */
  readonly database?: string;
  /** Everything before this position is stored. */
  readonly position: number;
  readonly end: number;
  /** The next entries, at least one while `position` is before `end`. They can be gone through again. */
  read(): Promise<Iterable<Entry>>;
  /** Forgets the first `count` entries, which end at `position`. */
  advance(position: number, count: number): void;
}

/** Every link of an event gets a total, if only of 0, so that its stamp is checked. */
export function addToTotals(totals: Map<number, ClickTotals>, event: QueuedEvent): void {
  if (event.urlId === null) return;
  const total = totalOf(totals, event.urlId, event.stamp);
  if (event.counts) total[event.counts]++;
}

export function totalOf(
  totals: Map<number, ClickTotals>,
  urlId: number,
  stamp: number | undefined,
): ClickTotals {
  let total = totals.get(urlId);
  if (!total) totals.set(urlId, (total = { people: 0, bots: 0, stamp }));
  return total;
}

/** Whether `totals` holds this id for another link, which must not share its total. */
export function clashes(
  totals: Map<number, ClickTotals>,
  { urlId, stamp }: Pick<QueuedEvent, 'urlId' | 'stamp'>,
): boolean {
  const total = urlId === null ? undefined : totals.get(urlId);
  return total !== undefined && total.stamp !== stamp;
}
