import { Button, Text } from '@mantine/core';
import { IconUsers } from '@tabler/icons-react';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { remove } from '../api/client';
import { TEAMS, useNames } from '../api/lists';
import { useApi } from '../api/queries';
import type { List, Team } from '../api/types';
import { allLinks, changeAll } from '../links/bulk-actions';
import { Actions } from '../parts/Actions';
import { Confirm } from '../parts/FormDialog';
import { Rows } from '../parts/Rows';
import { countOf } from '../parts/format';
import { Page, Panel } from '../parts/layout';
import { Empty, notify } from '../parts/states';
import { EditTeam } from './EditTeam';
import { PeopleTabs } from './PeopleTabs';

const MOST_NAMED = 12;

async function gather({ id, user_ids }: Team): Promise<void> {
  let moved = 0;
  for (const user of user_ids) {
    const links = (await allLinks({ user_id: String(user) })).filter(({ team_id }) => !team_id);
    moved += await changeAll(links, { action: 'move', team_id: id });
  }
  notify(`${countOf(moved, 'link')} moved.`);
}

export function TeamsPage() {
  const [query, names, navigate] = [useApi<List<Team>>(TEAMS), useNames(), useNavigate()];
  const [{ action, team }, setDialog] = useState<{
    action?: 'edit' | 'gather' | 'delete';
    team?: Team;
  }>({});
  const close = (): void => setDialog({});
  const membersOf = ({ user_ids }: Team): string => {
    const named = names.filter(({ id }) => user_ids.includes(id)).slice(0, MOST_NAMED);
    const more = user_ids.length - named.length;
    return [
      ...named.map(({ username }) => username).sort(),
      ...(more > 0 ? [`${more} more`] : []),
    ].join(', ');
  };
  return (
    <Page
      title="Teams"
      actions={<Button onClick={() => setDialog({ action: 'edit' })}>Add a team</Button>}
    >
      <PeopleTabs />
      <Panel>
        <Rows
          query={query}
          empty={
            <Empty title="No teams here" icon={<IconUsers />}>
              The members of a team see and change the links that are put in it, and see nothing of
              other teams’.
            </Empty>
          }
        >
          {(each) => (
            <li key={each.id} className="row">
              <div>
                <Text fw={600}>{each.name}</Text>
                <Text size="sm" c="dimmed">
                  {membersOf(each) || 'Nobody is in it'}
                  {each.oidc_group && ` · follows the group "${each.oidc_group}"`}
                </Text>
              </div>
              <Actions
                name={each.name}
                main={{ label: 'Edit', run: () => setDialog({ action: 'edit', team: each }) }}
                more={[
                  { label: 'Show its links', run: () => void navigate(`/?team=${each.id}`) },
                  {
                    label: 'Move its people’s links in',
                    run: () => setDialog({ action: 'gather', team: each }),
                  },
                  {
                    label: 'Delete',
                    dangerous: true,
                    run: () => setDialog({ action: 'delete', team: each }),
                  },
                ]}
              />
            </li>
          )}
        </Rows>
      </Panel>
      {action === 'edit' && <EditTeam team={team} onClose={close} />}
      {action === 'gather' && team && (
        <Confirm
          title={`Move links to ${team.name}?`}
          action="Move"
          send={() => gather(team)}
          onClose={close}
        >
          Every link that is in no team, is not archived, and belongs to{' '}
          {membersOf(team) || 'one of its people'} moves to this team. All of them can then see and
          change it.
        </Confirm>
      )}
      {action === 'delete' && team && (
        <Confirm
          title={`Delete ${team.name}?`}
          send={() => remove(`${TEAMS}/${team.id}`)}
          onClose={close}
        >
          Its links keep working and stay with their owners. The team’s other members no longer see
          them.
        </Confirm>
      )}
    </Page>
  );
}
