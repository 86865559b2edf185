import { Text } from '@mantine/core';
import { seesAll } from '../api/session';
import { Page } from '../parts/layout';
import { useFilter } from '../parts/view';
import { Statistics } from './Statistics';

export function OverviewPage() {
  const whose = useFilter('owner').value ? "One owner's" : "Everyone's";
  return (
    <Page title="Overview">
      <Text size="sm" c="dimmed" mt={-12}>
        {seesAll()
          ? `${whose} links are counted. A member who opens this address sees only their own.`
          : 'Only your own links are counted. Colleagues who open this address see other figures.'}
      </Text>
      <Statistics />
    </Page>
  );
}
