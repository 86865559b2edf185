import { Anchor, Button, Group, Text } from '@mantine/core';
import { IconChartBar, IconDownload } from '@tabler/icons-react';
import { useDownload } from '../parts/download';
import { later } from '../parts/later';
import { Panel } from '../parts/layout';
import { Empty, hasFailed, Loaded } from '../parts/states';
import { FilterChips } from './FilterChips';
import { Headlines } from './Headlines';
import { RangePicker } from './RangePicker';
import { type Source, useStatistics } from './use-statistics';

const Chart = later('Chart', () => import('./Chart'));
const Breakdowns = later('Breakdowns', () => import('./Breakdowns'), null);
const LatestClicks = later('LatestClicks', () => import('./LatestClicks'), null);

export function Statistics({ linkId, token }: Source) {
  const isOneLink = linkId !== undefined;
  const { range, filters, path, query } = useStatistics({ linkId, token });
  const stats = hasFailed(query) ? undefined : query.data;
  const { tz, interval } = range.query;
  const save = useDownload(`${path}&format=csv`, `waypost-statistics-${range.fileName}.csv`, token);
  const actions = (
    <Group gap="xs" className="no-print">
      <RangePicker range={range} />
      <Button variant="default" leftSection={<IconDownload />} onClick={() => save.mutate()}>
        Download figures
      </Button>
    </Group>
  );
  return (
    <div className="statistics" aria-busy={query.isPlaceholderData}>
      <FilterChips
        filters={filters}
        range={range}
        offersLinks={!isOneLink && !token}
        stats={stats}
      />
      <Panel title="Over time" actions={actions}>
        <Loaded query={query}>
          {(stats) => (
            <>
              <Headlines stats={stats} filters={filters} timeZone={tz} />
              {stats.clicks > 0 ? (
                <>
                  <Chart
                    stats={stats}
                    timeZone={tz}
                    interval={interval}
                    onChoose={range.chooseBar}
                  />
                  <Text size="xs" c="dimmed" mt="xs" className="no-print">
                    Press a bar, or a row below, to keep the page to those clicks.
                  </Text>
                </>
              ) : Object.keys(filters.all).length > 0 ? (
                <Empty title="No clicks match these filters" icon={<IconChartBar />}>
                  Take a filter off, or choose a longer range.
                </Empty>
              ) : (
                <Empty title="No clicks in this range" icon={<IconChartBar />}>
                  {!token && 'Share a link, and its clicks show here within seconds. '}
                  {range.choice !== 'years' && (
                    <Anchor
                      component="button"
                      inherit
                      underline="always"
                      onClick={() => range.choose('years')}
                    >
                      Look at the last 10 years
                    </Anchor>
                  )}
                </Empty>
              )}
            </>
          )}
        </Loaded>
      </Panel>
      {stats && stats.clicks > 0 && <Breakdowns stats={stats} filters={filters} range={range} />}
      {stats && !token && stats.clicks + stats.bot_clicks > 0 && (
        <LatestClicks
          query={{
            ...filters.query,
            url_id: linkId?.toString(),
            from: range.query.from || stats.from,
            to: range.query.to,
            tz,
          }}
          fileName={[range.fileName, ...Object.values(filters.all)].join('-')}
          linkView={isOneLink ? undefined : { ...range.shown, ...filters.visitor }}
        />
      )}
    </div>
  );
}
