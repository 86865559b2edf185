import { Button, Group, Stack, Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { IconDownload } from '@tabler/icons-react';
import { keepPreviousData, useMutation, useQuery } from '@tanstack/react-query';
import { download, fetchFile } from '../../api/client';
import type { Link } from '../../api/types';
import { Failure } from '../../parts/states';
import { fileNameOf, useQrStyle } from './style';
const FORMATS = { png: 'PNG, 2048 pixels', svg: 'SVG, for any size' };

/** A link's QR code, to style and to download. */
export function QrCode({ link }: { link: Link }) {
  const { pathOf, fields } = useQrStyle([link]);
  const [path] = useDebouncedValue(pathOf(link, 'svg'), 300);
  const picture = useQuery({
    queryKey: [path, link.short_url],
    queryFn: async () =>
      `data:image/svg+xml,${encodeURIComponent(await (await fetchFile(path)).text())}`,
    placeholderData: keepPreviousData,
  });
  const save = useMutation({
    mutationFn: (format: string) =>
      download(pathOf(link, format), `${fileNameOf(link.short_code)}.${format}`),
  });

  return (
    <>
      <Group justify="center">
        <div className="qr">
          {picture.data && (
            <img src={picture.data} alt="QR code of the short link" width={160} height={160} />
          )}
        </div>
        <Stack gap="xs">
          {Object.entries(FORMATS).map(([format, label]) => (
            <Button
              key={format}
              variant="default"
              size="xs"
              justify="start"
              leftSection={<IconDownload />}
              disabled={picture.isError}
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
      <Failure error={picture.error ?? save.error} />
      {fields}
    </>
  );
}
