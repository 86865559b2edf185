import { Button, Group, Stack, Text, Title } from '@mantine/core';
import { IconDownload } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { save } from '../../api/client';
import type { Link } from '../../api/types';
import { Copy } from '../../parts/Copy';
import { Dialog } from '../../parts/Dialog';
import { shortLinkText } from '../../parts/format';
import { Failure } from '../../parts/states';
import { nameOf } from '../LinkRow';
import { fileNameOf, useQrStyle } from '../qr/style';
import { campaignOf } from '../utm';
import { tableOf, zipOf } from './files';

interface Props {
  title: string;
  links: Link[];
  onClose: () => void;
}

/** Many links to take elsewhere: as a table, as a sheet, or as QR codes. */
export function ShareMany({ links: given, ...dialog }: Props) {
  // The list may move on while this is open. They are in the order in which they were made.
  const [links] = useState(() => given.toSorted((a, b) => a.id - b.id));
  const { pathOf, fields } = useQrStyle(links);
  const [done, setDone] = useState(0);
  const name = fileNameOf(campaignOf(links[0]?.original_url ?? '').utm_campaign ?? 'links');
  const zip = useMutation({
    mutationFn: async () => save(await zipOf(links, pathOf, setDone), `${name}-qr-codes.zip`),
  });
  const saveSheet = (): void =>
    save(new Blob([`\uFEFF${tableOf(links, ',')}`], { type: 'text/csv' }), `${name}.csv`);

  return (
    <Dialog {...dialog}>
      <Stack gap="sm">
        <Group gap="xs">
          <Copy text={tableOf(links, '\t')} name="Copy as a table" size="xs" data-autofocus />
          <Button variant="default" size="xs" leftSection={<IconDownload />} onClick={saveSheet}>
            Download a sheet
          </Button>
        </Group>
        <ul className="made-links" tabIndex={0} aria-label="The links">
          {links.map((link) => (
            <li key={link.id}>
              <span className="one-line">{nameOf(link)}</span>
              <b>{shortLinkText(link.short_url)}</b>
            </li>
          ))}
        </ul>
        <Title order={3} size="h6">
          QR codes
        </Title>
        {fields}
        <Failure error={zip.error} />
        <Button
          variant="default"
          size="xs"
          w="fit-content"
          leftSection={<IconDownload />}
          aria-busy={zip.isPending}
          onClick={() => zip.isPending || zip.mutate()}
        >
          {zip.isPending ? `Drawing ${done + 1} of ${links.length}` : 'Download a zip of QR codes'}
        </Button>
        <Text size="xs" c="dimmed">
          To get these files again, tick the links in the list and press Download.
        </Text>
      </Stack>
    </Dialog>
  );
}
