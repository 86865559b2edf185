import { instantOf } from '@waypost/time-zones';
import type { DateTime } from 'luxon';
import { invalid } from '../../../platform/errors/client-error';
import { BACKWARDS, endOf, type Span, startOf } from '../../../platform/input/time-range';
import { QUARTER_MS } from '../clicks/quarters';
import { clockAt, periodStartAt, startsFrom, unitOf } from './period-starts';
import type { StatsQuery } from './stats.schemas';

const HOUR_MS = unitOf('hour').ms;
const MOST_UNITS = 4000;
const USUAL_PERIODS = { hour: 24, day: 30, week: 12, month: 12 };

type Range = Pick<StatsQuery, 'from' | 'to' | 'interval' | 'tz' | 'compare'>;

export interface Periods extends Span {
  /** The start of each local period that overlaps the range. */
  starts: number[];
}

export const quartersOf = ({ starts }: Periods): number[] =>
  starts.map((start) => Math.floor(start / QUARTER_MS));

export function periodsOf(range: Range, now: number): Periods {
  // By default the present quarter-hour counts whole, so that questions asked together are equal.
  const to =
    range.to === undefined
      ? (Math.floor(now / QUARTER_MS) + 1) * QUARTER_MS
      : endOf(range.to, range.tz);
  const from = range.from === undefined ? usualStart(range, to) : startOf(range.from, range.tz);
  if (from >= to) throw invalid(BACKWARDS);
  return periodsIn({ from, to }, range);
}

function usualStart({ interval, tz }: Range, end: number): number {
  const earlier = USUAL_PERIODS[interval] - 1;
  if (interval === 'hour') return periodStartAt(end - 1 - earlier * HOUR_MS, interval, tz);
  const last = clockAt(periodStartAt(end - 1, interval, tz), tz).startOf(interval);
  return instantOf(+last.minus({ [interval]: earlier }), tz);
}

function periodsIn({ from, to }: Span, { interval, tz }: Range): Periods {
  const unit = unitOf(interval);
  const starts: number[] = [];
  for (const start of startsFrom(from, interval, tz)) {
    if (start >= to && starts.length > 0) break;
    if (starts.push(start) > MOST_UNITS || start - from > (MOST_UNITS + 1) * unit.ms)
      throw invalid({ from: `must be at most ${MOST_UNITS} ${unit.name} before "to"` });
  }
  return { from, to, starts };
}

/** The range to compare with. A day that is not over yet is set against as much of the earlier one. */
export function periodsBefore(query: Range, periods: Periods): Periods {
  const { from, to } = spanBefore(query, periods);
  // A change of clocks may neither make the two overlap, nor turn the earlier one backwards.
  return periodsIn({ from, to: Math.max(from, Math.min(to, periods.from)) }, query);
}

function spanBefore(query: Range, { from, to, starts }: Periods): Span {
  const { tz } = query;
  const [first, end] = [boundaryAt(from, tz), boundaryAt(to, tz)];
  const length = lengthOf(query, first, end, starts.length);
  if (query.compare !== 'month' && 'hour' in length)
    return { from: from - starts.length * HOUR_MS, to: to - starts.length * HOUR_MS };
  const [firstBefore, endBefore] =
    query.compare === 'month' ? monthBefore(first, end) : [first.minus(length), end.minus(length)];
  return { from: instantOf(+firstBefore, tz), to: instantOf(+endBefore, tz) };
}

/** What the clocks show, except that a day starts at midnight also where they skip that. */
function boundaryAt(instant: number, zone: string): DateTime {
  const clock = clockAt(instant, zone);
  const midnight = clock.startOf('day');
  return instantOf(+midnight, zone) === instant ? midnight : clock;
}

/** Calendar months if these are whole ones, else the periods, or the days if the first period is cut. */
function lengthOf({ interval }: Range, first: DateTime, end: DateTime, periods: number) {
  const starts = (moment: DateTime, unit: Range['interval']): boolean =>
    +moment === +moment.startOf(unit);
  if (starts(first, 'month') && starts(end, 'month')) return end.diff(first, 'months');
  const isCut = (interval === 'week' || interval === 'month') && !starts(first, interval);
  return isCut
    ? { days: Math.ceil(end.diff(first.startOf('day'), 'days').days) }
    : { [interval]: periods };
}

function monthBefore(first: DateTime, end: DateTime): [DateTime, DateTime] {
  if (+first !== +first.startOf('month') || +end > +first.plus({ months: 1 }))
    throw invalid({
      compare: 'can be month only for a range that starts with a month and stays in it',
    });
  const back = end.minus({ months: 1 });
  // A day that the month before lacks is set against all of that month.
  return [first.minus({ months: 1 }).startOf('month'), back.day === end.day ? back : first];
}
