import '@mantine/charts/styles.css';
import { CompositeChart } from '@mantine/charts';
import type { Stats } from '../api/types';
import { formatNumber } from '../parts/format';

interface Props {
  stats: Stats;
  timeZone: string;
  interval: string;
}

export function Chart({ stats: { series, previous }, timeZone, interval }: Props) {
  const year =
    interval === 'month' || series.length > (interval === 'week' ? 43 : 300)
      ? 'numeric'
      : undefined;
  const format = new Intl.DateTimeFormat(undefined, {
    timeZone,
    ...(interval === 'hour'
      ? { weekday: 'short', hour: 'numeric' }
      : { year, month: 'short', day: interval === 'month' ? undefined : 'numeric' }),
  });
  // The month before may have more days, which keep their own dates.
  const periods = [...series, ...(previous?.series.slice(series.length) ?? [])];
  return (
    <CompositeChart
      h={270}
      dataKey="period"
      data={periods.map(({ start }, at) => ({
        period: format.format(new Date(start)),
        clicks: series[at]?.clicks,
        before: previous?.series[at]?.clicks,
      }))}
      series={[
        { name: 'clicks', label: 'Clicks', color: 'indigo.4', type: 'bar' },
        {
          name: 'before',
          label: 'The period before',
          color: 'gray.5',
          type: 'line',
          strokeDasharray: '4 4',
        },
      ]}
      withLegend
      withDots={false}
      maxBarWidth={32}
      valueFormatter={formatNumber}
      textColor="var(--mantine-color-dimmed)"
      tickLine="none"
      xAxisProps={{ minTickGap: 32 }}
      yAxisProps={{ allowDecimals: false, width: 56 }}
      barProps={{ radius: [3, 3, 0, 0] }}
      composedChartProps={{ title: 'Clicks over time' }}
    />
  );
}
