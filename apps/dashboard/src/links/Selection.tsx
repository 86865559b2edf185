import { Button, Text } from '@mantine/core';
import { IconX } from '@tabler/icons-react';
import { useState } from 'react';
import { useTeams } from '../api/lists';
import { mayHandOver } from '../api/session';
import type { Link } from '../api/types';
import { QUIET } from '../parts/Actions';
import { later } from '../parts/later';
import { BULK_LABELS, type BulkAction } from './bulk-actions';
import { ChangeMany } from './link-actions';

const ShareMany = later('ShareMany', () => import('./many/ShareMany'), null);

/** What can be done with the links that are ticked. It floats, so that a first tick moves no row. */
export function Selection({ links, onClear }: { links: Link[]; onClear: () => void }) {
  const [action, setAction] = useState<BulkAction | 'share'>();
  const close = (): void => setAction(undefined);
  const hidden = links.some(({ archived }) => archived)
    ? ['activate', 'deactivate', 'archive']
    : ['unarchive'];
  const isOffered: Partial<Record<BulkAction, boolean>> = {
    give: mayHandOver(),
    move: useTeams().length > 0,
  };
  const actions = (Object.keys(BULK_LABELS) as BulkAction[]).filter(
    (each) => !hidden.includes(each) && (isOffered[each] ?? true),
  );
  return (
    <>
      {links.length > 0 && (
        <div className="selection card" role="group" aria-label="For the selected links">
          <div>
            <Text size="sm" fw={600} role="status">
              {links.length} selected on this page
            </Text>
            <Button {...QUIET} leftSection={<IconX />} onClick={onClear}>
              Clear
            </Button>
          </div>
          <Button variant="default" size="xs" px={6} onClick={() => setAction('share')}>
            Download
          </Button>
          {actions.map((each) => (
            <Button key={each} variant="default" size="xs" px={6} onClick={() => setAction(each)}>
              {BULK_LABELS[each]}
            </Button>
          ))}
        </div>
      )}
      {action === 'share' && (
        <ShareMany title="Download the selected links" links={links} onClose={close} />
      )}
      {action && action !== 'share' && <ChangeMany action={action} links={links} onClose={close} />}
    </>
  );
}
