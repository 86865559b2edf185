import { Anchor, Group, Text } from '@mantine/core';
import type { Stats } from '../api/types';
import { Chip, DomainFilter, OwnerFilter, TagFilter, TeamFilter } from '../parts/filters';
import { countOf, formatNumber } from '../parts/format';
import { type Filter, useView } from '../parts/view';
import { DIMENSIONS, type Filters, type Name, shown } from './dimensions';
import type { Range } from './range';

interface Props {
  filters: Filters;
  range: Range;
  /** Whether the reader can choose among links. */
  offersLinks: boolean;
  stats: Stats | undefined;
}

export function FilterChips({ filters: { all }, range, offersLinks, stats }: Props) {
  const { change } = useView();
  const filterOf = (name: string): Filter => ({
    value: all[name] ?? '',
    onChange: (value) => change({ [name]: value }),
  });
  const set = [...Object.keys(all), ...(range.bar ? ['bar'] : [])];
  return (
    (set.length > 0 || offersLinks) && (
      <Group
        gap={6}
        role="group"
        aria-label="Filters"
        className="filters"
        data-set={set.length > 0 || undefined}
      >
        {offersLinks && (
          <>
            <OwnerFilter {...filterOf('owner')} />
            <TeamFilter {...filterOf('team')} />
            <TagFilter {...filterOf('tag')} />
            <DomainFilter {...filterOf('domain')} />
          </>
        )}
        {range.bar && (
          <Chip
            label="Time"
            choices={[{ value: 'bar', label: range.bar }]}
            value="bar"
            onChange={() => change({ bar: '' })}
          />
        )}
        {(Object.keys(DIMENSIONS) as Name[]).map((name) => {
          const value = all[name];
          return (
            value && (
              <Chip
                key={name}
                label={DIMENSIONS[name].label}
                choices={[{ value, label: shown(name, value) }]}
                {...filterOf(name)}
              />
            )
          );
        })}
        {set.length > 1 && (
          <Anchor
            component="button"
            size="sm"
            px={4}
            onClick={() => change(Object.fromEntries(set.map((name) => [name, ''])))}
          >
            Clear all
          </Anchor>
        )}
        {set.length > 0 && stats && (
          <Text size="sm" c="dimmed" ml="auto" role="status">
            {countOf(stats.clicks, 'click')}, {formatNumber(stats.unique_clicks)} unique
          </Text>
        )}
      </Group>
    )
  );
}
