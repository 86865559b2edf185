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

const DAYS = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' });

export function Statistics({ path, filter }: { path: string; filter?: Record<string, string> }) {
  const range = useRange();
  const asked = { ...filter, ...range.query, compare: 'previous' };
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
              <Totals stats={stats} />
              {stats.clicks > 0 ? (
                <Chart stats={stats} />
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
        <Breakdowns stats={query.data} />
      )}
    </>
  );
}

function Totals({ stats: { clicks, bot_clicks, previous } }: { stats: Stats }) {
  return (
    <>
      <Group gap="xs">
        <Text fz={28} fw={700} lh={1.2}>
          {countOf(clicks, 'click')}
        </Text>
        {previous && <Change now={clicks} before={previous.clicks} />}
      </Group>
      <Text size="sm" c="dimmed" mb="md">
        {previous &&
          `Against ${formatNumber(previous.clicks)} in the period before (${DAYS.formatRange(Date.parse(previous.from), Date.parse(previous.to) - 1)}). `}
        Not counted: {countOf(bot_clicks, 'visit')} by bots.
      </Text>
    </>
  );
}
