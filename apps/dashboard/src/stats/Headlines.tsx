import { Text } from '@mantine/core';
import type { Stats } from '../api/types';
import { countOf, formatNumber } from '../parts/format';
import { Change } from './Change';
import type { Filters } from './dimensions';

const HOUR_MS = 3_600_000;
const FIGURES = [
  ['clicks', 'Clicks', 'Repeats too, but no bots'],
  ['unique_clicks', 'Unique clicks', 'People, once a day for each link'],
  ['scans', 'Scans', 'Through QR codes from Waypost'],
] as const;

export function Headlines({
  stats,
  filters,
  timeZone,
}: {
  stats: Stats;
  filters: Filters;
  timeZone: string;
}) {
  const { bot_clicks, clicks_without_detail: summed, previous } = stats;
  const timeStyle =
    stats.series.length === 1 && Date.parse(stats.to) - Date.parse(stats.from) <= HOUR_MS
      ? 'short'
      : undefined;
  const format = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle, timeZone });
  const daysOf = ({ from, to }: Stats): string =>
    format.formatRange(Date.parse(from), Date.parse(to) - 1);
  const byVisitor = Object.keys(filters.visitor).length > 0;
  // A figure that leaves out the sums of either period would show a change that never happened.
  const isWhole = (name: string): boolean =>
    (name === 'clicks' && !byVisitor) || summed + (previous?.clicks_without_detail ?? 0) === 0;
  return (
    <>
      <dl className="headlines">
        {FIGURES.map(([name, label, meaning]) => (
          <div key={name}>
            <dt>{label}</dt>
            <dd>
              <span className="number">{formatNumber(stats[name])}</span>
              {previous && isWhole(name) && <Change now={stats[name]} before={previous[name]} />}
            </dd>
            <dd>{meaning}</dd>
          </div>
        ))}
      </dl>
      <Text size="sm" c="dimmed" mb="md">
        {daysOf(stats)}, {timeZone} time.{' '}
        {previous &&
          isWhole('clicks') &&
          `Against ${formatNumber(previous.clicks)} in the period before (${daysOf(previous)}). `}
        {bot_clicks > 0 && `Not counted: ${countOf(bot_clicks, 'visit')} by bots. `}
        {summed > 0 &&
          `Only sums are left of ${countOf(summed, 'older click')}, which ${byVisitor ? 'these filters' : 'unique clicks and scans'} leave out.`}
      </Text>
    </>
  );
}
