import '@mantine/charts/styles.css';
import { CompositeChart } from '@mantine/charts';
import type { Stats } from '../api/types';
import { formatNumber } from '../parts/format';

export function Chart({ stats: { series, previous } }: { stats: Stats }) {
  const [first, second] = series.map(({ start }) => Date.parse(start));
  const hourly = first !== undefined && second !== undefined && second - first < 12 * 3_600_000;
  const format = new Intl.DateTimeFormat(
    undefined,
    hourly
      ? { weekday: 'short', hour: 'numeric' }
      : { month: 'short', day: 'numeric', year: series.length > 300 ? 'numeric' : undefined },
  );
  return (
    <CompositeChart
      h={270}
      dataKey="period"
      data={series.map(({ start, clicks }, at) => ({
        period: format.format(new Date(start)),
        clicks,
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
