import { Alert, Anchor } from '@mantine/core';
import { Link, useMatch } from 'react-router';
import { useApi } from '../api/queries';
import type { Status } from '../api/types';

/** On every page of an administrator's, while something needs attention. */
export function Banner() {
  const isOnPage = useMatch('/status') !== null;
  const { data } = useApi<Status>('/v2/status', { refreshMs: 60_000, enabled: !isOnPage });
  const [first, ...others] = data?.checks.filter(({ state }) => state === 'warning') ?? [];
  if (!first || isOnPage) return null;
  return (
    <Alert color="yellow" role="status" p="xs" mb="md">
      {first.summary}{' '}
      {others.length > 0 &&
        `There ${others.length > 1 ? `are ${others.length} more warnings` : 'is one more warning'}. `}
      <Anchor component={Link} to="/status" underline="always" inherit c="inherit">
        See what to do
      </Anchor>
    </Alert>
  );
}
