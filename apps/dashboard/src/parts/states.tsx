import { Alert, Button, Center, Loader, Stack, Text } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { ApiError } from '../api/client';
import { messageOf } from './words';

export function Loading() {
  return (
    <Center py="xl" role="status" aria-label="Loading">
      <Loader size="sm" />
    </Center>
  );
}

export function Empty({
  title,
  icon,
  children,
}: {
  title: string;
  icon?: ReactNode;
  children?: ReactNode;
}) {
  return (
    <Stack align="center" gap={4} py="xl" ta="center">
      {icon && <span className="emblem">{icon}</span>}
      <Text fw={600}>{title}</Text>
      <Text c="dimmed" size="sm">
        {children}
      </Text>
    </Stack>
  );
}

/** A failure, with the problems of any fields that are not among those `shownElsewhere`. */
export function Failure({
  error,
  retry,
  shownElsewhere,
}: {
  error: Error | null;
  retry?: () => void;
  shownElsewhere?: string[];
}) {
  const message = error && messageOf(error, shownElsewhere);
  if (!message) return null;
  return (
    <Alert color="red" p="xs">
      <Text size="sm">{message}</Text>
      {retry && (
        <Button variant="default" size="xs" mt="xs" onClick={retry}>
          Try again
        </Button>
      )}
    </Alert>
  );
}

export function notify(message: ReactNode, color?: string, autoClose?: number): void {
  notifications.clean();
  notifications.show({ message, color, autoClose, closeButtonProps: { 'aria-label': 'Dismiss' } });
}

export const notifyFailure = (error: Error): void => notify(messageOf(error), 'red');

/** A refresh that meets an outage leaves the last answer on the screen. */
export function hasFailed({ error, data }: UseQueryResult): boolean {
  const isRefusal = error instanceof ApiError && error.status >= 400 && error.status < 429;
  return error !== null && (data === undefined || isRefusal);
}

export function Loaded<T>({
  query,
  children,
}: {
  query: UseQueryResult<T>;
  children: (data: T) => ReactNode;
}) {
  if (query.isPending) return <Loading />;
  return (
    <>
      <Failure error={query.error} retry={() => void query.refetch()} />
      {!hasFailed(query) && query.data !== undefined && children(query.data)}
    </>
  );
}
