import { Group } from '@mantine/core';
import type { Link } from '../api/types';
import { Chip, DomainFilter, OwnerFilter, Search, TagFilter, TeamFilter } from '../parts/filters';
import { useFilter, useView } from '../parts/view';
import { STATES } from './Status';

const STATE_CHOICES = Object.entries({ ...STATES, archived: 'Archived' }).map(([value, label]) => ({
  value,
  label,
}));
const ORDERS = [
  { value: 'created', label: 'Newest first' },
  { value: 'clicks', label: 'Most clicks' },
];
/** For bookmarks of release 0.2.0, which had `active` in place of `state`. */
const FORMER_STATES: Record<string, string | undefined> = { true: 'running', false: 'inactive' };

/** The filters in the address, by the names that the API has for them. */
export function useLinkFilters() {
  const { parameters, change } = useView();
  const get = (name: string): string => parameters.get(name) ?? '';
  const state = get('state') || (FORMER_STATES[get('active')] ?? '');
  const filters = {
    q: get('q'),
    state: state === 'archived' ? '' : state,
    archived: state === 'archived' ? 'true' : '',
    user_id: get('owner'),
    team_id: get('team'),
    tag: get('tag'),
    domain: get('domain'),
  };
  return {
    filters,
    state,
    sort: get('sort') || 'created',
    setState: (value: string): void => change({ state: value, active: '' }),
    clear: (): void =>
      change({ q: '', state: '', active: '', owner: '', team: '', tag: '', domain: '' }),
  };
}

export function LinkFilters({ links }: { links: Link[] }) {
  const { state, setState } = useLinkFilters();
  return (
    <Group gap={6}>
      <Search
        id="search"
        placeholder="Search, or paste a short link"
        flex="1 1 17rem"
        {...useFilter('q')}
      />
      <Chip label="State" choices={STATE_CHOICES} value={state} onChange={setState} />
      <OwnerFilter seen={links.flatMap((link) => link.owner ?? [])} {...useFilter('owner')} />
      <TeamFilter {...useFilter('team')} />
      <TagFilter {...useFilter('tag')} />
      <DomainFilter {...useFilter('domain')} />
    </Group>
  );
}

export const LinkOrder = () => (
  <Chip label="Order" choices={ORDERS} always {...useFilter('sort', 'created')} />
);
