import { DateTime } from 'luxon';
import { DAY_MS } from '../clicks/quarters';
import type { StatsQuery } from './stats.schemas';

type Interval = StatsQuery['interval'];

/** What a range's length is counted in: hours where it is asked for by the hour, and else days. */
export const unitOf = (interval: Interval) =>
  interval === 'hour' ? { name: 'hours', ms: DAY_MS / 24 } : { name: 'days', ms: DAY_MS };
/** No zone has changed its clocks and changed them back within this time. */
const STRIDE_MS = 6 * DAY_MS;

/**
 * The start of each local period, from the one that holds `first`, without end. Luxon is slow
 * enough to hold up redirects, so of hours and days it is asked only where clocks change.
 */
export function* startsFrom(first: DateTime, interval: Interval): Generator<number> {
  const length = unitOf(interval).ms;
  const isEven = interval === 'hour' || interval === 'day';
  const offsetAt = offsetsOf(first.zone.name);
  for (let start = first.startOf(interval); ;) {
    let at = +start;
    yield at;
    const isOnTheDot = isEven && (at + start.offset * 60_000) % length === 0;
    const offset = offsetAt(at);
    for (const stride of isOnTheDot ? [STRIDE_MS, length] : []) {
      while (offsetAt(at + stride) === offset) {
        for (const end = at + stride; at < end;) yield (at += length);
      }
    }
    start = next(DateTime.fromMillis(at, { zone: first.zone }), interval);
  }
}

/** As text such as `GMT+05:30`, which is several times quicker to get than Luxon's number. */
function offsetsOf(timeZone: string): (at: number) => string {
  const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  return (at) => {
    const text = format.format(at);
    return text.slice(text.indexOf('GMT'));
  };
}

function next(start: DateTime, interval: Interval): DateTime {
  const later = start.plus({ [interval]: 1 });
  const aligned = later.startOf(interval);
  // Where clocks go back by half an hour, aligning would lead back to `start`.
  return +aligned > +start ? aligned : later;
}
