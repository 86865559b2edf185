import { Button, Text } from '@mantine/core';
import { mayChange } from '../api/session';
import type { Me } from '../api/types';
import { useDownload } from '../parts/download';
import { Page, Panel } from '../parts/layout';
import { Import } from './Import';

export function TransferPage({ me }: { me: Me }) {
  const save = useDownload('/v2/exports/urls', 'waypost-links.csv');
  return (
    <Page title="Import and export">
      {mayChange() && <Import me={me} />}
      <Panel title="Export">
        <Text size="sm" c="dimmed" mb="sm">
          Every link with its options and click totals, in a file that the import reads back.
          {mayChange() && " It holds the hashes of links' passwords, so keep it private."}
        </Text>
        <Button variant="default" loading={save.isPending} onClick={() => save.mutate()}>
          Download CSV
        </Button>
      </Panel>
    </Page>
  );
}
