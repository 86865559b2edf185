import { Group } from '@mantine/core';
import { DomainFilter, TagFilter } from '../parts/filters';
import { Page } from '../parts/layout';
import { useFilter } from '../parts/view';
import { Statistics } from './Statistics';

export function OverviewPage() {
  const [tag, domain] = [useFilter('tag'), useFilter('domain')];
  const filters = (
    <Group gap="xs">
      <TagFilter {...tag} />
      <DomainFilter {...domain} />
    </Group>
  );
  return (
    <Page title="Overview" actions={filters}>
      <Statistics path="/v2/stats" filter={{ tag: tag.value, domain: domain.value }} />
    </Page>
  );
}
