import { TIME_ZONE, toLocalInput } from '../parts/format';
import { useFilter, useView } from '../parts/view';

const DAY_MS = 86_400_000;

export const RANGES = [
  { value: 'hours', label: 'Last 24 hours' },
  ...[7, 30, 90, 365].map((days) => ({ value: String(days), label: `Last ${days} days` })),
  { value: 'month', label: 'This month' },
  { value: 'last-month', label: 'Last month' },
  { value: 'custom', label: 'Choose dates' },
];

/** The first and the last day of a choice. */
function daysOf(choice: string): [string, string] {
  const now = new Date();
  const day = (date: number, months = 0): string =>
    toLocalInput(+new Date(now.getFullYear(), now.getMonth() + months, date, 12)).slice(0, 10);
  if (choice === 'last-month') return [day(1, -1), day(0)];
  return [
    day(choice === 'month' ? 1 : now.getDate() + 1 - (Number(choice) || 30)),
    day(now.getDate()),
  ];
}

export type Range = ReturnType<typeof useRange>;

/** The range of the statistics, which is kept in the address. */
export function useRange() {
  const [given, from, to] = [useFilter('range', '30'), useFilter('from'), useFilter('to')];
  const { change } = useView();
  const choice = RANGES.some(({ value }) => value === given.value) ? given.value : '30';
  const [first, last] = choice === 'custom' ? [from.value, to.value] : daysOf(choice);
  const isOver = ['custom', 'last-month'].includes(choice);
  // A day or two is shown by the hour.
  const interval = Date.parse(last) - Date.parse(first) < 2 * DAY_MS ? 'hour' : 'day';
  return {
    choice,
    from,
    to,
    query: {
      tz: TIME_ZONE,
      ...(choice === 'hours'
        ? { interval: 'hour' }
        : { from: first, to: isOver ? last : undefined, interval }),
    },
    choose: (next: string): void =>
      change({
        range: next,
        from: next === 'custom' ? first : '',
        to: next === 'custom' ? last : '',
      }),
  };
}
