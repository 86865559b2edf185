import '@mantine/charts/styles.css';
import { CompositeChart } from '@mantine/charts';
import type { Stats } from '../api/types';
import { formatNumber } from '../parts/format';

interface Props {
  stats: Stats;
  timeZone: string;
  interval: string;
  onChoose: (from: string, to: string) => void;
}

export function Chart({
  stats: { series, previous, from, to },
  timeZone,
  interval,
  onChoose,
}: Props) {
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
  // The month before may have more days, which keep their own dates, in brackets.
  const periods = [...series, ...(previous?.series.slice(series.length) ?? [])];
  const choose = (at: number): void => {
    const [period, next] = [series[at], series[at + 1]];
    if (period && series.length > 1) onChoose(at === 0 ? from : period.start, next?.start ?? to);
  };
  return (
    <CompositeChart
      // Or the tooltip of the bar that was pressed would stay over the new bars.
      key={`${from} ${interval}`}
      h={220}
      className="chart"
      dataKey="period"
      data={periods.map(({ start }, at) => ({
        period:
          at < series.length
            ? format.format(new Date(start))
            : `(${format.format(new Date(start))})`,
        clicks: series[at]?.clicks,
        before: previous?.series[at]?.clicks,
      }))}
      series={[
        {
          name: 'clicks',
          label: 'Clicks',
          color: 'var(--chart, var(--mantine-color-indigo-4))',
          type: 'bar',
        },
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
      barProps={{ radius: [3, 3, 0, 0], onClick: (_, at) => choose(at) }}
      lineProps={{ pointerEvents: 'none' }}
      activeDotProps={{ pointerEvents: 'none' }}
      composedChartProps={{ title: 'Clicks over time' }}
    />
  );
}
