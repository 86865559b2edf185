import { useEffect } from 'react';
import { TIME_ZONE } from '../parts/format';
import { useView } from '../parts/view';

const DAY_MS = 86_400_000;

export const RANGES = [
  { value: 'hours', label: 'Last 24 hours' },
  ...[7, 30, 90, 365].map((days) => ({ value: String(days), label: `Last ${days} days` })),
  { value: 'month', label: 'This month' },
  { value: 'last-month', label: 'Last month' },
  { value: 'years', label: 'Last 10 years' },
  { value: 'custom', label: 'Choose dates' },
];

/** The parameters of the address that say which time is shown. */
const NAMES = ['range', 'from', 'to', 'tz', 'by', 'compare', 'bar'] as const;
type Parameters = Record<(typeof NAMES)[number], string>;

const todayIn = (timeZone: string): string => new Date().toLocaleDateString('sv', { timeZone });

function zoneOf(given: string): string {
  try {
    return given && todayIn(given) ? given : TIME_ZONE;
  } catch {
    return TIME_ZONE;
  }
}

/** A choice as dates, which mean the same to a colleague next month. The last hours have none. */
function parametersOf(choice: string, tz: string): Parameters {
  const [year = 0, month = 0, date = 0] = todayIn(tz).split('-').map(Number);
  const day = (at: number, months = 0): string =>
    new Date(Date.UTC(year, month - 1 + months, at)).toISOString().slice(0, 10);
  const none = { range: '', from: '', to: '', tz, by: '', compare: '', bar: '' };
  if (choice === 'hours') return { ...none, range: choice };
  if (choice === 'years') return { ...none, from: day(1, -119), to: day(date) };
  if (choice === 'last-month') return { ...none, from: day(1, -1), to: day(0) };
  if (choice === 'month') return { ...none, from: day(1), to: day(date), compare: 'month' };
  return {
    ...none,
    from: day(date + 1 - (['7', '90', '365'].includes(choice) ? Number(choice) : 30)),
    to: day(date),
  };
}

/** One bar of the chart, which stands in for the range until its chip is cleared. */
function barOf(parameter: string, timeZone: string) {
  const [from = '', to = ''] = parameter.split('_');
  const [start, length] = [Date.parse(from), Date.parse(to) - Date.parse(from)];
  if (!(length > 0)) return undefined;
  const isHour = length <= DAY_MS / 24;
  const format = new Intl.DateTimeFormat(undefined, {
    timeZone,
    dateStyle: 'medium',
    timeStyle: isHour ? 'short' : undefined,
  });
  return {
    label: isHour ? format.format(start) : format.formatRange(start, start + length - 1),
    query: { from, to, interval: length < 2 * DAY_MS ? 'hour' : 'day', compare: 'previous' },
  };
}

export type Range = ReturnType<typeof useRange>;

/** The range of the statistics. An address that names a choice, or nothing, is given its dates and zone. */
export function useRange() {
  const { parameters, change } = useView();
  const given = Object.fromEntries(
    NAMES.map((name) => [name, parameters.get(name) ?? '']),
  ) as Parameters;
  const tz = zoneOf(given.tz);
  const shown =
    given.from || given.to
      ? { ...given, tz }
      : { ...parametersOf(given.range, tz), bar: given.bar };
  const isSpelledOut = NAMES.every((name) => shown[name] === given[name]);
  useEffect(() => {
    if (!isSpelledOut) change(shown, { replace: true });
  });
  const fits = ({ value }: { value: string }): boolean => {
    const its = parametersOf(value, tz);
    return NAMES.every((name) => name === 'by' || name === 'bar' || its[name] === shown[name]);
  };
  // A day or two is shown by the hour.
  const isShort =
    shown.range === 'hours' || Date.parse(shown.to) - Date.parse(shown.from) < 2 * DAY_MS;
  const by =
    shown.by || (Date.parse(shown.to) - Date.parse(shown.from) > 400 * DAY_MS ? 'month' : 'day');
  const bar = barOf(shown.bar, tz);
  return {
    shown,
    bar: bar?.label,
    fileName:
      bar?.query.from.slice(0, 13) ?? (shown.from ? `${shown.from}-to-${shown.to}` : todayIn(tz)),
    choice: RANGES.find(fits)?.value ?? 'custom',
    isShort,
    query: {
      tz,
      from: shown.from,
      // With no end, a day that is not over is compared with as much of an earlier one.
      to: shown.to === todayIn(tz) ? undefined : shown.to,
      interval: isShort ? 'hour' : by,
      compare: shown.compare || 'previous',
      ...bar?.query,
    },
    choose: (choice: string): void =>
      change(
        choice === 'custom'
          ? { ...(shown.from ? shown : parametersOf('30', tz)), range: choice, bar: '' }
          : parametersOf(choice, tz),
      ),
    setDay: (end: 'from' | 'to', day: string): void =>
      change({ [end]: day, range: 'custom', compare: '', bar: '' }, { replace: true }),
    setInterval: (by: string): void => change({ by, bar: '' }),
    chooseBar: (from: string, to: string): void => change({ bar: `${from}_${to}` }),
  };
}
