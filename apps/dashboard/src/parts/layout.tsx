import { Group, Paper, Stack, Title } from '@mantine/core';
import type { ReactNode } from 'react';

interface Props {
  title: string;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, actions, children }: Props) {
  return (
    <Stack>
      <title>{`${title} · Waypost`}</title>
      <Group justify="space-between">
        <Title size="h3" lineClamp={2}>
          {title}
        </Title>
        {actions}
      </Group>
      {children}
    </Stack>
  );
}

export function Panel({ title, actions, children }: Partial<Props>) {
  return (
    <Paper withBorder p="md" miw={0}>
      {title && (
        <Group justify="space-between" mb="sm">
          <Title order={2} size="h5">
            {title}
          </Title>
          {actions}
        </Group>
      )}
      {children}
    </Paper>
  );
}
