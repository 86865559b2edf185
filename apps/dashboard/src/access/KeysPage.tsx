import { Button, Text } from '@mantine/core';
import { IconKey } from '@tabler/icons-react';
import { useState } from 'react';
import { withQuery } from '../api/client';
import { useApi, usePaging } from '../api/queries';
import type { Key, List, Me, User } from '../api/types';
import { ConfirmDeletion } from '../parts/dialogs';
import { Page, Panel } from '../parts/layout';
import { Rows } from '../parts/Rows';
import { Empty } from '../parts/states';
import { describeKey } from './describe-key';
import { NewKey } from './NewKey';

export function KeysPage({ me }: { me: Me }) {
  const paging = usePaging();
  const query = useApi<List<Key>>(withQuery('/v2/keys', { limit: '20', cursor: paging.cursor }));
  const [dialog, setDialog] = useState<'new' | Key>();
  const close = (): void => setDialog(undefined);
  const newTitle = me.user_id === null ? "New administrator's key" : 'New key';
  return (
    <Page title="Keys" actions={<Button onClick={() => setDialog('new')}>{newTitle}</Button>}>
      <Panel>
        <Rows
          query={query}
          paging={paging}
          empty={
            <Empty title="No keys here" icon={<IconKey />}>
              A key lets a program use the API. Make one for each program.
            </Empty>
          }
        >
          {(key) => (
            <li key={key.id} className="row">
              <div>
                <Text fw={600}>{key.name}</Text>
                <Text size="sm" c="dimmed">
                  {key.user_id === null ? 'Administrator' : <Username id={key.user_id} />} ·{' '}
                  {describeKey(key)}
                  {key.id === me.key?.id && ' · the one you are using'}
                </Text>
              </div>
              <Button variant="default" size="xs" onClick={() => setDialog(key)}>
                Revoke
              </Button>
            </li>
          )}
        </Rows>
      </Panel>
      {dialog === 'new' && (
        <NewKey title={newTitle} owner={{ admin: me.user_id === null }} onClose={close} />
      )}
      {typeof dialog === 'object' && (
        <ConfirmDeletion
          title={`Revoke "${dialog.name}"?`}
          action="Revoke"
          path={`/v2/keys/${dialog.id}`}
          onClose={close}
        >
          Whatever uses this key stops working at once.
          {dialog.id === me.key?.id && ' You will be signed out.'}
        </ConfirmDeletion>
      )}
    </Page>
  );
}

function Username({ id }: { id: number }) {
  return useApi<User>(`/v2/users/${id}`).data?.username ?? `User ${id}`;
}
