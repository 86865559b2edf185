import { Anchor, Tabs, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { withQuery } from '../api/client';
import type { Stats } from '../api/types';
import { countOf, shortLinkText } from '../parts/format';
import { later } from '../parts/later';
import { Panel } from '../parts/layout';
import { useFilter } from '../parts/view';
import { Change } from './Change';
import { NameSymbol } from './NameSymbol';
import { type Share, Shares } from './Shares';
import { DIMENSIONS, type Filters, type Name, shown } from './dimensions';
import type { Range } from './range';

const WorldMap = later('WorldMap', () => import('./WorldMap'));

interface Props {
  stats: Stats;
  filters: Filters;
  range: Range;
}

export function Breakdowns(props: Props) {
  const { stats, filters } = props;
  const tabOf = (dimension: Name): Tab => {
    const all = filters.rowsOf(dimension, stats);
    const rows = all.map(({ name, clicks }) => ({
      clicks,
      label: (
        <>
          <NameSymbol dimension={dimension} name={name} /> {shown(dimension, name)}
        </>
      ),
      // What is left over beyond the longest list is no name to filter by.
      filter:
        name === 'Other' && (dimension === 'referrer' || all.length > 100)
          ? undefined
          : {
              isSet: filters.all[dimension] === name,
              toggle: () => filters.toggle(dimension, name),
            },
    }));
    const rest =
      stats.clicks -
      (stats.deleted_link_clicks ?? 0) -
      all.reduce((sum, { clicks }) => sum + clicks, 0);
    const note =
      dimension.startsWith('utm_') &&
      rest > 0 &&
      `Links with no ${dimension} in their destination had ${countOf(rest, 'click')}.`;
    return [dimension, DIMENSIONS[dimension].title, <Shares rows={rows} note={note} />];
  };
  const links: Tab[] = stats.top_urls
    ? [
        ['links', 'Top links', <TopLinks {...props} />],
        ...(['utm_campaign', 'utm_source', 'utm_medium'] as const).map(tabOf),
      ]
    : [
        [
          'destinations',
          'Destinations',
          <Shares
            rows={(stats.destinations ?? []).map(({ name, clicks }) => ({ label: name, clicks }))}
          />,
        ],
      ];
  const map = (
    <WorldMap counts={stats.countries} onChoose={(code) => filters.toggle('country', code)} />
  );
  return (
    <div className="cards">
      <Card name="what" tabs={links} />
      <Card name="whence" tabs={[tabOf('referrer'), tabOf('via')]} />
      <Card name="where" tabs={[tabOf('country'), ['map', 'Map', map]]}>
        <Text size="xs" c="dimmed" mt="xs">
          <Anchor href="https://db-ip.com" rel="noreferrer" inherit underline="always">
            IP Geolocation by DB-IP
          </Anchor>{' '}
          (CC BY 4.0){!stats.report && ', unless the server has a source of its own'}.
        </Text>
      </Card>
      <Card name="how" tabs={(['device', 'browser', 'system'] as const).map(tabOf)} />
    </div>
  );
}

type Tab = [value: string, title: string, content: ReactNode];

/** @param name under which the address holds its open tab */
function Card({ name, tabs, children }: { name: string; tabs: Tab[]; children?: ReactNode }) {
  const first = tabs[0]?.[0];
  const { value, onChange } = useFilter(name, first);
  return (
    <Panel>
      <Tabs
        value={tabs.some(([each]) => each === value) ? value : first}
        onChange={(next) => onChange(next ?? '', { replace: true })}
        keepMounted={false}
      >
        <Tabs.List mb="xs" mt={-8}>
          {tabs.map(([each, title]) => (
            <Tabs.Tab key={each} value={each}>
              {title}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        {tabs.map(([each, , content]) => (
          <Tabs.Panel key={each} value={each}>
            {content}
          </Tabs.Panel>
        ))}
      </Tabs>
      {children}
    </Panel>
  );
}

/** Each leads to its own page, with the same range and the same filters on the visitor. */
function TopLinks({ stats, filters, range }: Props) {
  const { top_urls = [], previous, deleted_link_clicks: deleted = 0 } = stats;
  const pageOf = (id: number) =>
    stats.report ? undefined : withQuery(`/links/${id}`, { ...range.shown, ...filters.visitor });
  const rows = top_urls.map(({ id, short_url, title, clicks, previous_clicks = 0 }): Share => ({
    label: (
      <>
        {title && <span className="one-line">{title}</span>} {shortLinkText(short_url)}
      </>
    ),
    to: pageOf(id),
    clicks,
    change: <Change now={clicks} before={previous_clicks} />,
  }));
  const best = previous?.top_urls?.[0];
  const pageOfBest = best && pageOf(best.id);
  const note = (
    <>
      {deleted > 0 && `Deleted links had ${countOf(deleted, 'click')}. `}
      {pageOfBest && (
        <>
          In the period before, the best was{' '}
          <Anchor component={Link} to={pageOfBest} inherit c="inherit" underline="always">
            {shortLinkText(best.short_url)}
          </Anchor>
          , with {countOf(best.clicks, 'click')}.
        </>
      )}
    </>
  );
  return <Shares rows={rows} note={note} />;
}
