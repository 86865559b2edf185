import { Group, Stack, Text } from '@mantine/core';
import { IconCornerDownRight } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { useApi } from '../api/queries';
import type { Link } from '../api/types';
import { Copy } from '../parts/Copy';
import { Dialog } from '../parts/Dialog';
import { later } from '../parts/later';
import { Failure, hasFailed } from '../parts/states';
import { Settings } from './Settings';
import { Status } from './Status';

const QrCode = later('QrCode', () => import('./qr/QrCode'));

interface Props {
  title: string;
  link: Link;
  footer?: () => ReactNode;
  onClose: () => void;
}

/** A short link to copy, and its QR code. */
export function Share({ link: given, ...dialog }: Props) {
  const query = useApi<Link>(`/v2/urls/${given.id}`);
  const link = query.data ?? given;

  return (
    <Dialog {...dialog}>
      <Stack gap="sm">
        <Group wrap="nowrap" className="made">
          <Text fw={700} size="lg" flex={1}>
            {link.short_url}
          </Text>
          <Copy text={link.short_url} flex="none" data-autofocus />
        </Group>
        <Failure error={hasFailed(query) ? query.error : null} />
        <Text size="sm" c="dimmed" lineClamp={3}>
          <IconCornerDownRight /> {link.original_url}
        </Text>
        {link.state !== 'running' && <Status link={link} />}
        <QrCode link={link} />
      </Stack>
      <Settings link={link} />
    </Dialog>
  );
}
