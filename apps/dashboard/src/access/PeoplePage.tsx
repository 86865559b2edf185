import { Button, Text } from '@mantine/core';
import { IconUsers } from '@tabler/icons-react';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { useTeams } from '../api/lists';
import { SIGN_IN } from '../api/session';
import type { Me, User } from '../api/types';
import { Actions } from '../parts/Actions';
import { Rows, usePage } from '../parts/Rows';
import { Search } from '../parts/filters';
import { Page, Panel } from '../parts/layout';
import { Empty, notify } from '../parts/states';
import { useFilter } from '../parts/view';
import { EditUser } from './EditUser';
import { LockOut } from './LockOut';
import { NewKey } from './NewKey';
import { PeopleTabs } from './PeopleTabs';
import { DeleteUser, Invite, ResetSecondFactor, ResetSingleSignOn, Switch } from './PersonDialogs';
import { ROLES } from './roles';

type Action =
  | 'Edit'
  | 'Invite'
  | 'New key'
  | 'Disable'
  | 'Enable'
  | 'Lock out'
  | 'Delete'
  | 'Reset second factor'
  | 'Reset single sign-on';

export function PeoplePage({ me }: { me: Me }) {
  const [search, navigate] = [useFilter('q'), useNavigate()];
  const query = usePage<User>('/v2/users', { q: search.value });
  const [{ action, user, news }, setDialog] = useState<{
    action?: Action;
    user?: User;
    news?: string;
  }>({});
  const close = (): void => setDialog({});
  const teams = useTeams();
  const offerInvitation = (person: User, news: string): void => {
    if (!person.disabled && !SIGN_IN.noPasswords)
      return setDialog({ action: 'Invite', user: person, news });
    close();
    notify(news, undefined, 20_000);
  };
  const actionsOf = (person: User) => {
    const opening = (label: Action) => ({
      label,
      run: () => setDialog({ action: label, user: person }),
    });
    const isOther = person.id !== me.user_id;
    const more = [
      { label: 'Show their links', run: () => void navigate(`/?owner=${person.id}`) },
      { label: 'Show what they did', run: () => void navigate(`/users/audit?who=${person.id}`) },
      !person.disabled && !SIGN_IN.noPasswords && opening('Invite'),
      person.second_factor && opening('Reset second factor'),
      person.single_sign_on && opening('Reset single sign-on'),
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
      <PeopleTabs />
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
                  {each.second_factor && ' · second factor'}
                  {teams.map(({ name, user_ids }) => user_ids.includes(each.id) && ` · ${name}`)}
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
          onAdded={(added) =>
            offerInvitation(added, `${added.username} is added, with no password yet.`)
          }
          onClose={close}
        />
      )}
      {action === 'Invite' && user && <Invite user={user} news={news} onClose={close} />}
      {action === 'New key' && user && (
        <NewKey title={`New key for ${user.username}`} owner={user.id} onClose={close} />
      )}
      {action === 'Lock out' && user && (
        <LockOut user={user} onDone={(summary) => offerInvitation(user, summary)} onClose={close} />
      )}
      {(action === 'Disable' || action === 'Enable') && user && (
        <Switch user={user} onClose={close} />
      )}
      {action === 'Reset second factor' && user && (
        <ResetSecondFactor user={user} onClose={close} />
      )}
      {action === 'Reset single sign-on' && user && (
        <ResetSingleSignOn user={user} onClose={close} />
      )}
      {action === 'Delete' && user && <DeleteUser user={user} onClose={close} />}
    </Page>
  );
}
