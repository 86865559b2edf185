import { DateTime } from 'luxon';
import { invalid } from '../../platform/errors/client-error';
import { BACKWARDS, endOf, type Span } from '../../platform/input/time-range';
import { QUARTER_MS } from '../clicks/quarters';
import { startsFrom, unitOf } from './period-starts';
import type { StatsQuery } from './stats.schemas';

const MOST_UNITS = 4000;
const USUAL_PERIODS = { hour: 24, day: 30, week: 12, month: 12 };

type Range = Pick<StatsQuery, 'from' | 'to' | 'interval' | 'tz' | 'compare'>;

export interface Periods extends Span {
  /** The start of each local period that overlaps the range. */
  starts: number[];
}

export const quartersOf = ({ starts }: Periods): number[] =>
  starts.map((start) => Math.floor(start / QUARTER_MS));

/** The range is widened to whole quarter-hours. */
export function periodsOf({ from, to, interval, tz }: Range, now: number): Periods {
  const end = to === undefined ? now + 1 : endOf(to, tz);
  const last = DateTime.fromMillis(end - 1, { zone: tz });
  const usual = last.minus({ [interval]: USUAL_PERIODS[interval] - 1 }).startOf(interval);
  const first = from === undefined ? usual : DateTime.fromISO(from, { zone: tz });
  if (+first >= end) throw invalid(BACKWARDS);

  const unit = unitOf(interval);
  const starts: number[] = [];
  for (const start of startsFrom(first, interval)) {
    if (start >= end) break;
    if (starts.push(start) > MOST_UNITS || start - +first > (MOST_UNITS + 1) * unit.ms)
      throw invalid({ from: `must be at most ${MOST_UNITS} ${unit.name} before "to"` });
  }
  return {
    from: Math.floor(+first / QUARTER_MS) * QUARTER_MS,
    to: Math.ceil(end / QUARTER_MS) * QUARTER_MS,
    starts,
  };
}

/** The range to compare with. A day that is not over yet is set against as much of the earlier one. */
export function periodsBefore(query: Range, periods: Periods): Periods {
  const first = DateTime.fromMillis(periods.from, { zone: query.tz });
  const end = DateTime.fromMillis(periods.to, { zone: query.tz });
  const length = lengthOf(query, first, end, periods.starts.length);
  const [from, to] =
    query.compare === 'month' ? monthBefore(first, end) : [first.minus(length), end.minus(length)];
  const text = (moment: DateTime): string => moment.toJSDate().toISOString();
  return periodsOf({ ...query, from: text(from), to: text(to) }, periods.to);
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
