import { Button, Group, Stack, Text } from '@mantine/core';
import { IconCornerDownRight, IconDownload } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { download } from '../api/client';
import { useApi } from '../api/queries';
import { ROOT } from '../api/root';
import type { Link } from '../api/types';
import { Copy } from '../parts/Copy';
import { Dialog } from '../parts/Dialog';
import { Failure, hasFailed } from '../parts/states';
import { Settings } from './Settings';
import { Status } from './Status';

const FORMATS = { png: 'PNG, for screens', svg: 'SVG, for print' };

interface Props {
  title: string;
  link: Link;
  footer?: () => ReactNode;
  onClose: () => void;
}

/** A short link to copy, and its QR code. */
export function Share({ link: given, ...dialog }: Props) {
  const path = `/v2/urls/${given.id}`;
  const query = useApi<Link>(path);
  const link = query.data ?? given;
  const save = useMutation({
    mutationFn: (format: string) =>
      download(`${path}/qr?track=true&format=${format}&size=1024`, `${link.short_code}.${format}`),
  });
  return (
    <Dialog {...dialog}>
      <Stack gap="sm">
        <Group wrap="nowrap" className="made">
          <Text fw={700} size="lg" flex={1}>
            {link.short_url}
          </Text>
          <Copy text={link.short_url} flex="none" data-autofocus />
        </Group>
        <Failure error={hasFailed(query) ? query.error : save.error} />
        <Text size="sm" c="dimmed" lineClamp={3}>
          <IconCornerDownRight /> {link.original_url}
        </Text>
        {link.state !== 'running' && <Status link={link} />}
        <Group justify="center">
          <img
            key={link.short_url}
            src={`${ROOT}${path}/qr?track=true`}
            alt="QR code of the short link"
            width={160}
            height={160}
          />
          <Stack gap="xs">
            {Object.entries(FORMATS).map(([format, label]) => (
              <Button
                key={format}
                variant="default"
                size="xs"
                justify="start"
                leftSection={<IconDownload />}
                onClick={() => save.mutate(format)}
              >
                {label}
              </Button>
            ))}
            <Text size="xs" c="dimmed">
              Its clicks count as scans.
            </Text>
          </Stack>
        </Group>
      </Stack>
      <Settings link={link} />
    </Dialog>
  );
}
