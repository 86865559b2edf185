import { BOT, BREAKDOWNS } from '@waypost/visitors';
import type { Figures } from './click-stats.entity';

export const OTHER = 'Other';

/** Only a link's own rows have destinations, by their digests. */
const MARKS = { ...BREAKDOWNS, destinations: 't' };
const REFERRER = `${MARKS.referrers}:`;
const DESTINATION = `${MARKS.destinations}:`;
/** The marks of the only names that do not come from a fixed list. */
export const OPEN_MARKS = [REFERRER, DESTINATION];
/** Of each open mark. The rest are added up as "Other". */
export const MOST_NAMES = 100;
/** How many names a running sum takes in before it is trimmed again. */
const SPARE_NAMES = 500;

/** A slice keeps its whole text alive, and a name may be kept for all of a pass. */
const copyOf = (slice: string): string => Buffer.from(slice).toString();

export interface NamedCount {
  name: string;
  clicks: number;
}

/** Clicks being added up. */
export class Tally {
  clicks = 0;
  botClicks = 0;
  private readonly counts = new Map<string, number>();
  private trimAt = SPARE_NAMES;

  /** @param lines visitors' lines, with tabs between them too */
  static ofVisitors(lines: string): Tally {
    const tally = new Tally();
    let names = 0;
    for (const name of lines.split('\t')) {
      if (name === BOT) {
        tally.botClicks++;
        continue;
      }
      const before = tally.counts.get(name);
      tally.counts.set(before ? name : copyOf(name), (before ?? 0) + 1);
      names++;
    }
    tally.clicks = names / Object.keys(BREAKDOWNS).length;
    return tally;
  }

  /** A link's stored figures, to add to a group, or with a sign of -1 to take out of it. */
  static ofUrl({ clicks, bot_clicks, breakdown }: Figures, sign: 1 | -1): Tally {
    const tally = Object.assign(new Tally(), {
      clicks: sign * clicks,
      botClicks: sign * bot_clicks,
    });
    for (const [name, count] of Object.entries(breakdown)) {
      if (!name.startsWith(DESTINATION)) tally.count(name, sign * count);
    }
    return tally;
  }

  /** @param digests with tabs between them */
  addDestinations(digests: string): void {
    for (const digest of digests.split('\t')) this.count(DESTINATION + digest, 1);
  }

  add(other: Tally): void {
    this.clicks += other.clicks;
    this.botClicks += other.botClicks;
    for (const [name, clicks] of other.counts) this.count(name, clicks);
  }

  /** For a running sum of new clicks, each of which may bring a made-up referrer. */
  addBounded(other: Tally): void {
    this.add(other);
    if (this.counts.size <= this.trimAt) return;
    this.trim();
    this.trimAt = this.counts.size + SPARE_NAMES;
  }

  addStored({ clicks, bot_clicks, breakdown }: Figures): void {
    this.clicks += clicks;
    this.botClicks += bot_clicks;
    for (const name in breakdown) this.count(name, breakdown[name] ?? 0);
  }

  /** The `breakdown` to store, as JSON on one line. Making an object first would take longer. */
  toBreakdown(): string {
    this.settle();
    this.trim();
    let members = '';
    for (const [name, clicks] of this.counts) members += `,${JSON.stringify(name)}:${clicks}`;
    return `{${members.slice(1)}}`;
  }

  /** Largest first. */
  list(breakdown: keyof typeof MARKS): NamedCount[] {
    this.trim();
    return this.ranked(`${MARKS[breakdown]}:`).map(([name, clicks]) => ({
      name: name.slice(2),
      clicks,
    }));
  }

  private count(name: string, clicks: number): void {
    this.counts.set(name, (this.counts.get(name) ?? 0) + clicks);
  }

  private ranked(mark: string): [string, number][] {
    return [...this.counts]
      .filter(([name]) => name.startsWith(mark))
      .sort(([a, x], [b, y]) => y - x || (a < b ? -1 : 1));
  }

  /**
   * A referrer that was taken out may have been kept under "Other", or the reverse. What is then
   * missing comes off "Other" and the smallest names, so that the sum stays right.
   */
  private settle(): void {
    let missing = 0;
    for (const [name, clicks] of this.counts) {
      if (clicks > 0) continue;
      this.counts.delete(name);
      if (name.startsWith(REFERRER)) missing -= clicks;
    }
    if (missing === 0) return;
    for (const name of [
      REFERRER + OTHER,
      ...this.ranked(REFERRER)
        .reverse()
        .map(([each]) => each),
    ]) {
      const had = this.counts.get(name) ?? 0;
      if (had > missing) return void this.counts.set(name, had - missing);
      this.counts.delete(name);
      missing -= had;
    }
  }

  /** Keeps the largest by name, and the sum of the rest. */
  private trim(): void {
    if (this.counts.size <= MOST_NAMES) return;
    for (const mark of OPEN_MARKS) {
      const named = this.ranked(mark).filter(([name]) => name !== mark + OTHER);
      for (const [name, clicks] of named.slice(MOST_NAMES)) {
        this.counts.delete(name);
        this.count(mark + OTHER, clicks);
      }
    }
  }
}
