import { Button, Group, Text } from '@mantine/core';
import { IconUsers } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { call, withQuery } from '../api/client';
import { useApi, usePaging } from '../api/queries';
import type { Invitation, Link, List, Me, User } from '../api/types';
import { FormDialog } from '../parts/dialogs';
import { Search, useFilter } from '../parts/filters';
import { formatDate } from '../parts/format';
import { Page, Panel } from '../parts/layout';
import { Rows } from '../parts/Rows';
import { Secret } from '../parts/Secret';
import { Empty, problemOf } from '../parts/states';
import { EditUser } from './EditUser';
import { KeysAtReset } from './KeysAtReset';
import { LockOut } from './LockOut';
import { NewKey } from './NewKey';
import { OwnerSelect } from './OwnerSelect';
import { ROLES } from './roles';

const ACTIONS = ['Invite', 'New key', 'Edit', 'Lock out', 'Delete'] as const;
type Action = (typeof ACTIONS)[number];

interface DialogProps {
  user: User;
  onClose: () => void;
}

export function PeoplePage({ me }: { me: Me }) {
  const search = useFilter('q');
  const q = search.value;
  const paging = usePaging(q);
  const query = useApi<List<User>>(
    withQuery('/v2/users', { q, limit: '20', cursor: paging.cursor }),
    { keep: true },
  );
  const [{ action, user, isLockedOut }, setDialog] = useState<{
    action?: Action;
    user?: User;
    isLockedOut?: boolean;
  }>({});
  const close = (): void => setDialog({});
  const isOffered = (each: Action, { id, disabled }: User): boolean =>
    each === 'Delete' || each === 'Lock out' ? id !== me.user_id : each === 'Edit' || !disabled;
  return (
    <Page
      title="People"
      actions={<Button onClick={() => setDialog({ action: 'Edit' })}>Add a person</Button>}
    >
      <Panel>
        <Search placeholder="Search" mb="xs" {...search} />
        <Rows
          query={query}
          paging={paging}
          empty={
            <Empty title="Nobody here" icon={<IconUsers />}>
              Add a person, and send them their invitation.
            </Empty>
          }
        >
          {(each) => (
            <li key={each.id} className="row wraps">
              <div>
                <Text fw={600}>{each.username}</Text>
                <Text size="sm" c="dimmed">
                  {each.email} · {ROLES[each.role].name}
                  {each.disabled && ' · disabled'} · id {each.id}
                </Text>
              </div>
              <Group gap="xs">
                {ACTIONS.filter((name) => isOffered(name, each)).map((name) => (
                  <Button
                    key={name}
                    variant="default"
                    size="xs"
                    onClick={() => setDialog({ action: name, user: each })}
                  >
                    {name}
                  </Button>
                ))}
              </Group>
            </li>
          )}
        </Rows>
      </Panel>
      {action === 'Edit' && (
        <EditUser
          user={user}
          isMe={user?.id === me.user_id}
          onSaved={(saved) => setDialog(user ? {} : { action: 'Invite', user: saved })}
          onClose={close}
        />
      )}
      {action === 'Invite' && user && (
        <Invite user={user} isLockedOut={isLockedOut} onClose={close} />
      )}
      {action === 'New key' && user && (
        <NewKey
          title={`New key for ${user.username}`}
          owner={{ user_id: user.id }}
          onClose={close}
        />
      )}
      {action === 'Lock out' && user && (
        <LockOut
          user={user}
          onDone={() =>
            setDialog(user.disabled ? {} : { action: 'Invite', user, isLockedOut: true })
          }
          onClose={close}
        />
      )}
      {action === 'Delete' && user && <DeleteUser user={user} onClose={close} />}
    </Page>
  );
}

function Invite({ user, isLockedOut, onClose }: DialogProps & { isLockedOut?: boolean }) {
  const title = `Invite ${user.username}`;
  const save = useMutation({
    mutationFn: () => call<Invitation>(`/v2/users/${user.id}/invitation`, { method: 'POST' }),
  });
  return save.data ? (
    <Secret title={title} text={save.data.url} onClose={onClose}>
      Send this link to {user.email}. It works once, until {formatDate(save.data.expires_at)}.
      Changing their address or role cancels it.
    </Secret>
  ) : (
    <FormDialog title={title} action="Make a link" save={save} onClose={onClose}>
      <Text size="sm">
        With the link, they choose a new password. It replaces any earlier invitation. People who
        use single sign-on need none.
      </Text>
      <Text size="sm">
        {isLockedOut
          ? `${user.username} is now locked out, and has no password, sign-in or key left.`
          : 'Any sign-ins and password that they have keep working until the link is used. If someone else may have got in, use "Lock out" instead.'}
      </Text>
      <KeysAtReset id={user.id} role={user.role} />
    </FormDialog>
  );
}

function DeleteUser({ user, onClose }: DialogProps) {
  const [heir, setHeir] = useState<number>();
  const hasLinks = useApi<List<Link>>(`/v2/urls?user_id=${user.id}&limit=1`).data?.items.length;
  const save = useMutation({
    mutationFn: () =>
      call(withQuery(`/v2/users/${user.id}`, { give_links_to: heir?.toString() }), {
        method: 'DELETE',
      }),
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title={`Delete ${user.username}?`}
      action="Delete"
      dangerous
      save={save}
      onClose={onClose}
    >
      <Text size="sm">
        Their sign-ins and keys go with them. This cannot be undone; disabling can.
        {hasLinks === 1 && ' Their links keep working, and need a new owner.'}
      </Text>
      {hasLinks === 1 && (
        <OwnerSelect
          except={user.id}
          onChange={setHeir}
          error={problemOf(save.error, 'give_links_to')}
        />
      )}
    </FormDialog>
  );
}
