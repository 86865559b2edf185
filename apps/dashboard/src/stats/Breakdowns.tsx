import { Anchor, Text } from '@mantine/core';
import { type CSSProperties, type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { withQuery } from '../api/client';
import type { Stats } from '../api/types';
import { countOf, formatNumber, nameOfCountry, withoutScheme } from '../parts/format';
import { later } from '../parts/later';
import { Panel } from '../parts/layout';
import { Change } from './Change';

const WorldMap = later('WorldMap', () => import('./WorldMap'));

const SHOWN_AT_FIRST = 6;
const TITLES = {
  referrers: 'Referrers',
  devices: 'Devices',
  browsers: 'Browsers',
  systems: 'Systems',
};

interface Props {
  stats: Stats;
  /** Goes with a link to its own page. */
  range: Record<string, string>;
}

export function Breakdowns({ stats, range }: Props) {
  const { destinations = [], countries } = stats;
  return (
    <>
      {stats.top_urls && <TopLinks stats={stats} range={range} />}
      {destinations.length > 1 && (
        <Panel title="Destinations">
          <Shares rows={destinations} />
        </Panel>
      )}
      <Panel title="Countries">
        <div className="beside">
          <WorldMap counts={countries} />
          <Shares
            rows={countries.map(({ name, clicks }) => ({ name: nameOfCountry(name), clicks }))}
          />
        </div>
        <Text size="xs" c="dimmed" mt="xs">
          <Anchor href="https://db-ip.com" rel="noreferrer" inherit underline="always">
            IP Geolocation by DB-IP
          </Anchor>{' '}
          (CC BY 4.0), unless the server has a database of its own.
        </Text>
      </Panel>
      <div className="columns filled">
        {(Object.keys(TITLES) as (keyof typeof TITLES)[]).map((name) => (
          <Panel key={name} title={TITLES[name]}>
            <Shares rows={stats[name]} />
          </Panel>
        ))}
      </div>
    </>
  );
}

function TopLinks({ stats: { top_urls = [], previous }, range }: Props) {
  const linkTo = ({ id, short_url }: (typeof top_urls)[number]) => (
    <Anchor
      component={Link}
      to={withQuery(`/links/${id}`, range)}
      inherit
      c="inherit"
      underline="always"
    >
      {withoutScheme(short_url)}
    </Anchor>
  );
  const rows = top_urls.map((url) => ({
    name: (
      <>
        {linkTo(url)}
        <Text span inherit visibleFrom="xs">
          {url.title && ` · ${url.title}`}
        </Text>
      </>
    ),
    clicks: url.clicks,
    change: <Change now={url.clicks} before={url.previous_clicks ?? 0} />,
  }));
  const best = previous?.top_urls?.[0];
  return (
    <Panel title="Top links">
      <Shares rows={rows} />
      {best && (
        <Text size="sm" c="dimmed" mt="xs">
          In the period before, the best was {linkTo(best)}, with {countOf(best.clicks, 'click')}.
        </Text>
      )}
    </Panel>
  );
}

function Shares({ rows }: { rows: { name: ReactNode; clicks: number; change?: ReactNode }[] }) {
  const [all, setAll] = useState(false);
  const most = Math.max(1, ...rows.map(({ clicks }) => clicks));
  return (
    <div>
      <ul className="rows">
        {rows.slice(0, all ? undefined : SHOWN_AT_FIRST).map(({ name, clicks, change }, at) => (
          <li
            key={at}
            className="share"
            style={{ '--share': `${(100 * clicks) / most}%` } as CSSProperties}
          >
            <span>{name}</span>
            <span className="number">{formatNumber(clicks)}</span>
            {change}
          </li>
        ))}
      </ul>
      {rows.length > SHOWN_AT_FIRST && (
        <Anchor
          component="button"
          size="sm"
          mt="xs"
          aria-expanded={all}
          onClick={() => setAll(!all)}
        >
          {all ? 'Show fewer' : `Show all ${rows.length}`}
        </Anchor>
      )}
    </div>
  );
}
