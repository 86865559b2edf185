import { Button, Text } from '@mantine/core';
import { IconUsers } from '@tabler/icons-react';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import type { Me, User } from '../api/types';
import { Actions } from '../parts/Actions';
import { Search } from '../parts/filters';
import { Page, Panel } from '../parts/layout';
import { Rows, usePage } from '../parts/Rows';
import { Empty } from '../parts/states';
import { useFilter } from '../parts/view';
import { EditUser } from './EditUser';
import { NewKey } from './NewKey';
import { DeleteUser, Invite, LockOut, Switch } from './PersonDialogs';
import { ROLES } from './roles';

type Action = 'Edit' | 'Invite' | 'New key' | 'Disable' | 'Enable' | 'Lock out' | 'Delete';

export function PeoplePage({ me }: { me: Me }) {
  const [search, navigate] = [useFilter('q'), useNavigate()];
  const query = usePage<User>('/v2/users', { q: search.value });
  const [{ action, user, after }, setDialog] = useState<{
    action?: Action;
    user?: User;
    after?: 'adding' | 'lock-out';
  }>({});
  const close = (): void => setDialog({});
  const actionsOf = (person: User) => {
    const opening = (label: Action) => ({
      label,
      run: () => setDialog({ action: label, user: person }),
    });
    const isOther = person.id !== me.user_id;
    const more = [
      { label: 'Show their links', run: () => void navigate(`/?owner=${person.id}`) },
      !person.disabled && opening('Invite'),
      !person.disabled && opening('New key'),
      isOther && opening(person.disabled ? 'Enable' : 'Disable'),
      isOther && opening('Lock out'),
      isOther && { ...opening('Delete'), dangerous: true },
    ];
    return <Actions name={person.username} main={opening('Edit')} more={more} />;
  };
  return (
    <Page
      title="People"
      actions={<Button onClick={() => setDialog({ action: 'Edit' })}>Add a person</Button>}
    >
      <Panel>
        <Search placeholder="Search" maxLength={255} mb="xs" {...search} />
        <Rows
          query={query}
          empty={
            <Empty title="Nobody here" icon={<IconUsers />}>
              {search.value
                ? 'No name or address has that text.'
                : 'Add a person, and send them their invitation.'}
            </Empty>
          }
        >
          {(each) => (
            <li key={each.id} className="row">
              <div>
                <Text fw={600}>
                  {each.username} {each.disabled && <span className="tag">Disabled</span>}
                </Text>
                <Text size="sm" c="dimmed">
                  {each.email} · {ROLES[each.role].name} · id {each.id}
                </Text>
              </div>
              {actionsOf(each)}
            </li>
          )}
        </Rows>
      </Panel>
      {action === 'Edit' && (
        <EditUser
          user={user}
          isMe={user?.id === me.user_id}
          onAdded={(added) => setDialog({ action: 'Invite', user: added, after: 'adding' })}
          onClose={close}
        />
      )}
      {action === 'Invite' && user && <Invite user={user} after={after} onClose={close} />}
      {action === 'New key' && user && (
        <NewKey title={`New key for ${user.username}`} owner={user.id} onClose={close} />
      )}
      {action === 'Lock out' && user && (
        <LockOut
          user={user}
          onDone={() =>
            setDialog(user.disabled ? {} : { action: 'Invite', user, after: 'lock-out' })
          }
          onClose={close}
        />
      )}
      {(action === 'Disable' || action === 'Enable') && user && (
        <Switch user={user} onClose={close} />
      )}
      {action === 'Delete' && user && <DeleteUser user={user} onClose={close} />}
    </Page>
  );
}
