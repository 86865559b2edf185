import { Button, Group, Text } from '@mantine/core';
import { IconChartBar, IconDownload } from '@tabler/icons-react';
import { download, withQuery } from '../api/client';
import { useApi } from '../api/queries';
import type { Stats } from '../api/types';
import { countOf, formatNumber } from '../parts/format';
import { later } from '../parts/later';
import { Panel } from '../parts/layout';
import { Empty, hasFailed, Loaded, notifyFailure } from '../parts/states';
import { Breakdowns } from './Breakdowns';
import { Change } from './Change';
import { useRange } from './range';
import { RangePicker } from './RangePicker';

const Chart = later('Chart', () => import('./Chart'));

export function Statistics({ path, filter }: { path: string; filter?: Record<string, string> }) {
  const range = useRange();
  const asked = { ...filter, ...range.query };
  const query = useApi<Stats>(withQuery(path, asked), { keep: true });
  const saveFile = () =>
    download(withQuery(path, { ...asked, format: 'csv' }), 'waypost-statistics.csv');
  const actions = (
    <Group gap="xs">
      <RangePicker range={range} />
      <Button
        variant="default"
        leftSection={<IconDownload />}
        onClick={() => void saveFile().catch(notifyFailure)}
      >
        Download CSV
      </Button>
    </Group>
  );
  return (
    <>
      <Panel title="Clicks" actions={actions}>
        <Loaded query={query}>
          {(stats) => (
            <>
              <Totals stats={stats} timeZone={range.query.tz} />
              {stats.clicks > 0 ? (
                <Chart stats={stats} timeZone={range.query.tz} interval={range.query.interval} />
              ) : (
                <Empty title="No clicks in this range" icon={<IconChartBar />}>
                  Share a link, and its clicks show here within seconds. Or choose a longer range.
                </Empty>
              )}
            </>
          )}
        </Loaded>
      </Panel>
      {!hasFailed(query) && query.data && query.data.clicks > 0 && (
        <Breakdowns stats={query.data} range={range.shown} />
      )}
    </>
  );
}

function Totals({ stats, timeZone }: { stats: Stats; timeZone: string }) {
  const { clicks, bot_clicks, previous } = stats;
  const format = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeZone });
  const daysOf = ({ from, to }: Stats): string =>
    format.formatRange(Date.parse(from), Date.parse(to) - 1);
  return (
    <>
      <Group gap="xs">
        <Text fz={28} fw={700} lh={1.2}>
          {countOf(clicks, 'click')}
        </Text>
        {previous && <Change now={clicks} before={previous.clicks} />}
      </Group>
      <Text size="sm" c="dimmed" mb="md">
        {daysOf(stats)}, {timeZone} time.{' '}
        {previous &&
          `Against ${formatNumber(previous.clicks)} in the period before (${daysOf(previous)}). `}
        Not counted: {countOf(bot_clicks, 'visit')} by bots.
      </Text>
    </>
  );
}
