import type { Stats } from '../api/types';
import { nameOfCountry } from '../parts/format';
import { useView } from '../parts/view';

export interface Row {
  name: string;
  clicks: number;
}

interface Dimension {
  /** Of its chip, and of its tab. */
  label: string;
  title: string;
  rows: (stats: Stats, summed: number) => Row[] | undefined;
  /** What to call a name on the screen. */
  show?: (name: string) => string;
}

/** @param summed those in `clicks` of which it is not known */
const ways = ({ clicks, scans }: Stats, summed: number): Row[] =>
  [
    { name: 'link', clicks: clicks - scans - summed },
    { name: 'qr', clicks: scans },
  ]
    .filter((way) => way.clicks > 0)
    .sort((a, b) => b.clicks - a.clicks);

const OF_VISITORS = {
  referrer: { label: 'Referrer', title: 'Referrers', rows: (stats) => stats.referrers },
  via: {
    label: 'Came by',
    title: 'Came by',
    rows: ways,
    show: (name) => (name === 'qr' ? 'QR code' : 'Link'),
  },
  country: {
    label: 'Country',
    title: 'Countries',
    rows: (stats) => stats.countries,
    show: nameOfCountry,
  },
  device: { label: 'Device', title: 'Devices', rows: (stats) => stats.devices },
  browser: { label: 'Browser', title: 'Browsers', rows: (stats) => stats.browsers },
  system: { label: 'System', title: 'Systems', rows: (stats) => stats.systems },
} satisfies Record<string, Dimension>;

const OF_LINKS = {
  utm_campaign: { label: 'Campaign', title: 'Campaigns', rows: (stats) => stats.utm_campaigns },
  utm_source: { label: 'Source', title: 'Sources', rows: (stats) => stats.utm_sources },
  utm_medium: { label: 'Medium', title: 'Mediums', rows: (stats) => stats.utm_mediums },
} satisfies Record<string, Dimension>;

export type Name = keyof typeof OF_VISITORS | keyof typeof OF_LINKS;

/** What a page can be filtered by, under the name that the address and the API both use. */
export const DIMENSIONS: Record<Name, Dimension> = { ...OF_VISITORS, ...OF_LINKS };

export const shown = (dimension: Name, name: string): string =>
  DIMENSIONS[dimension].show?.(name) ?? name;

export type Filters = ReturnType<typeof useFilters>;

/** The filters in the address. One link's page has only those on the visitor. */
export function useFilters(isOneLink: boolean) {
  const { parameters, change } = useView();
  const valuesOf = (names: string[]): Record<string, string> =>
    Object.fromEntries(
      names.flatMap((name) => (parameters.get(name) ? [[name, String(parameters.get(name))]] : [])),
    );
  const visitor = valuesOf(Object.keys(OF_VISITORS));
  const all = {
    ...visitor,
    ...valuesOf(isOneLink ? [] : [...Object.keys(OF_LINKS), 'tag', 'domain', 'owner', 'team']),
  };
  const { owner, team, ...query } = all;
  return {
    all,
    visitor,
    rowsOf: (name: Name, stats: Stats): Row[] =>
      DIMENSIONS[name].rows(
        stats,
        Object.keys(visitor).length > 0 ? 0 : stats.clicks_without_detail,
      ) ?? [],
    query: { ...query, user_id: owner, team_id: team },
    /** Choosing what is chosen already takes the filter off. */
    toggle: (name: Name, value: string): void =>
      change({ [name]: all[name] === value ? '' : value }),
  };
}
