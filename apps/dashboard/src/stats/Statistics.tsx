import { Anchor, Button, Group, Text } from '@mantine/core';
import { IconChartBar, IconDownload } from '@tabler/icons-react';
import { download, withQuery } from '../api/client';
import { useApi } from '../api/queries';
import type { Stats } from '../api/types';
import { later } from '../parts/later';
import { Panel } from '../parts/layout';
import { Empty, hasFailed, Loaded, notifyFailure } from '../parts/states';
import { useFilters } from './dimensions';
import { FilterChips } from './FilterChips';
import { Headlines } from './Headlines';
import { useRange } from './range';
import { RangePicker } from './RangePicker';

const Chart = later('Chart', () => import('./Chart'));
const Breakdowns = later('Breakdowns', () => import('./Breakdowns'), null);
const LatestClicks = later('LatestClicks', () => import('./LatestClicks'), null);

/** Of one link, or of all that the reader may see. */
export function Statistics({ linkId }: { linkId?: number }) {
  const isOneLink = linkId !== undefined;
  const [range, filters] = [useRange(), useFilters(isOneLink)];
  const path = withQuery(isOneLink ? `/v2/urls/${linkId}/stats` : '/v2/stats', {
    ...filters.query,
    ...range.query,
  });
  const query = useApi<Stats>(path, { keep: true });
  const stats = hasFailed(query) ? undefined : query.data;
  const { tz, interval } = range.query;
  const actions = (
    <Group gap="xs">
      <RangePicker range={range} />
      <Button
        variant="default"
        leftSection={<IconDownload />}
        onClick={() =>
          void download(`${path}&format=csv`, `waypost-statistics-${range.fileName}.csv`).catch(
            notifyFailure,
          )
        }
      >
        Download figures
      </Button>
    </Group>
  );
  return (
    <div className="statistics" aria-busy={query.isPlaceholderData}>
      <FilterChips filters={filters} range={range} isOneLink={isOneLink} stats={stats} />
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
                  <Text size="xs" c="dimmed" mt="xs">
                    Press a bar, or a row below, to keep the page to those clicks.
                  </Text>
                </>
              ) : Object.keys(filters.all).length > 0 ? (
                <Empty title="No clicks match these filters" icon={<IconChartBar />}>
                  Take a filter off, or choose a longer range.
                </Empty>
              ) : (
                <Empty title="No clicks in this range" icon={<IconChartBar />}>
                  Share a link, and its clicks show here within seconds.{' '}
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
      {stats && stats.clicks + stats.bot_clicks > 0 && (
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
