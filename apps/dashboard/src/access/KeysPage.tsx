import { Button, Text } from '@mantine/core';
import { IconKey } from '@tabler/icons-react';
import { useState } from 'react';
import { remove } from '../api/client';
import { useApi } from '../api/queries';
import type { Key, Me, User } from '../api/types';
import { Actions } from '../parts/Actions';
import { Confirm } from '../parts/FormDialog';
import { Rows, usePage } from '../parts/Rows';
import { Page, Panel } from '../parts/layout';
import { Empty } from '../parts/states';
import { NewKey } from './NewKey';
import { describeKey } from './describe-key';

export function KeysPage({ me }: { me: Me }) {
  const query = usePage<Key>('/v2/keys', { limit: '20' });
  const [dialog, setDialog] = useState<'new' | Key>();
  const close = (): void => setDialog(undefined);
  const newTitle = me.user_id === null ? "New administrator's key" : 'New key';
  return (
    <Page title="Keys" actions={<Button onClick={() => setDialog('new')}>{newTitle}</Button>}>
      <Panel>
        <Rows
          query={query}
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
              <Actions name={key.name} main={{ label: 'Revoke', run: () => setDialog(key) }} />
            </li>
          )}
        </Rows>
      </Panel>
      {dialog === 'new' && <NewKey title={newTitle} owner={me.user_id} onClose={close} />}
      {typeof dialog === 'object' && (
        <Confirm
          title={`Revoke "${dialog.name}"?`}
          action="Revoke"
          send={() => remove(`/v2/keys/${dialog.id}`)}
          onClose={close}
        >
          Whatever uses this key stops working at once.
          {dialog.id === me.key?.id && ' You will be signed out.'}
        </Confirm>
      )}
    </Page>
  );
}

function Username({ id }: { id: number }) {
  return useApi<User>(`/v2/users/${id}`, { refreshMs: 60_000 }).data?.username ?? `User ${id}`;
}
