import { Group, Text } from '@mantine/core';
import { seesAll } from '../api/session';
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
      <Text size="sm" c="dimmed" mt={-12}>
        {seesAll()
          ? "Everyone's links are counted. A member who opens this address sees only their own."
          : 'Only your own links are counted. Colleagues who open this address see other figures.'}
      </Text>
      <Statistics path="/v2/stats" filter={{ tag: tag.value, domain: domain.value }} />
    </Page>
  );
}
