import { DateTime } from 'luxon';
import { invalid } from '../../platform/errors/client-error';
import { QUARTER_MS } from './click-stats.entity';
import { startsFrom } from './period-starts';
import type { StatsQuery } from './stats.schemas';

const MOST_PERIODS = 4000;

type Range = Pick<StatsQuery, 'from' | 'to' | 'interval' | 'tz'>;

/** All in milliseconds since the epoch. */
export interface Periods {
  from: number;
  /** Exclusive. */
  to: number;
  /** The start of each local hour or day that overlaps the range. */
  starts: number[];
}

/** A date means the whole of that day in `tz`. The range is widened to whole quarter-hours. */
export function periodsOf({ from, to, interval, tz }: Range, now: number): Periods {
  const read = (text: string): DateTime => DateTime.fromISO(text, { zone: tz });
  const isDate = (text: string): boolean => !text.includes('T');
  const end = to === undefined ? now + 1 : isDate(to) ? +read(to).endOf('day') + 1 : +read(to);
  const last = DateTime.fromMillis(end - 1, { zone: tz });
  const usual = last.minus(interval === 'day' ? { days: 29 } : { hours: 23 }).startOf(interval);
  const first = from === undefined ? usual : read(from);
  if (+first >= end) throw invalid({ from: 'must be before "to"' });

  const starts: number[] = [];
  for (const start of startsFrom(first, interval)) {
    if (start >= end) break;
    if (starts.push(start) > MOST_PERIODS) {
      throw invalid({ from: `must be at most ${MOST_PERIODS} ${interval}s before "to"` });
    }
  }
  return {
    from: Math.floor(+first / QUARTER_MS) * QUARTER_MS,
    to: Math.ceil(end / QUARTER_MS) * QUARTER_MS,
    starts,
  };
}

/** The range just before: as many calendar months if these are whole ones, else as many periods. */
export function periodsBefore(query: Range, { from, to, starts }: Periods): Periods {
  const first = DateTime.fromMillis(from, { zone: query.tz });
  const end = DateTime.fromMillis(to, { zone: query.tz });
  const isMonths = [first, end].every((moment) => +moment === +moment.startOf('month'));
  const length = isMonths ? end.diff(first, 'months') : { [query.interval]: starts.length };
  // A day that is not over yet is set against as much of the earlier one.
  const back = (moment: DateTime): string => moment.minus(length).toJSDate().toISOString();
  return periodsOf({ ...query, from: back(first), to: back(end) }, to);
}
