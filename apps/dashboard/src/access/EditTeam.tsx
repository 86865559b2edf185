import { TextInput } from '@mantine/core';
import { ApiError, call, patch, withQuery } from '../api/client';
import { NAMES, TEAMS, useNames } from '../api/lists';
import { SIGN_IN } from '../api/session';
import type { List, Name, Team } from '../api/types';
import { FormDialog } from '../parts/FormDialog';
import { ListField } from '../parts/ListField';
import { useForm } from '../parts/form';

/** In the field, a person who was picked is `#id`. Anything else was typed. */
const entryOf = (id: number): string => `#${id}`;

/** The suggestions hold only the newest thousand people. */
async function idOf(entry: string): Promise<number> {
  if (/^#\d+$/.test(entry)) return Number(entry.slice(1));
  const { items } = await call<List<Name>>(
    withQuery(NAMES, { q: entry.slice(0, 255), limit: '1000' }),
  );
  const person = items.find(({ username }) => username === entry);
  if (!person)
    throw new ApiError(422, '', { user_ids: `has "${entry}", which is nobody's username` });
  return person.id;
}

/** The team's members as they are now, with those who were added and without those who were removed. */
async function membersOf(team: Team | undefined, entries: string[]): Promise<number[]> {
  const wanted = await Promise.all(entries.map(idOf));
  const before = team?.user_ids ?? [];
  const now =
    (await call<List<Team>>(TEAMS)).items.find(({ id }) => id === team?.id)?.user_ids ?? [];
  return [...new Set([...now, ...wanted])].filter((id) =>
    before.includes(id) ? wanted.includes(id) && now.includes(id) : true,
  );
}

export function EditTeam({ team, onClose }: { team: Team | undefined; onClose: () => void }) {
  const choices = useNames().map(({ id, username }) => ({ value: entryOf(id), label: username }));
  const form = useForm({
    initial: {
      name: team?.name ?? '',
      user_ids: team?.user_ids.map(entryOf) ?? [],
      oidc_group: team?.oidc_group ?? '',
    },
    send: async ({ changes: { user_ids, oidc_group, ...rest } }) => {
      const body = {
        ...rest,
        ...(user_ids && { user_ids: await membersOf(team, user_ids) }),
        ...(oidc_group !== undefined && { oidc_group: oidc_group.trim() || null }),
      };
      await (team ? patch(`${TEAMS}/${team.id}`, body) : call(TEAMS, { method: 'POST', body }));
    },
    onSaved: onClose,
  });
  return (
    <FormDialog
      title={team ? `Edit ${team.name}` : 'Add a team'}
      action="Save"
      form={form}
      onClose={onClose}
    >
      <TextInput label="Name" required data-autofocus {...form.text('name')} />
      <ListField
        label="People"
        description="Their links stay their own until they are moved to the team, which its menu offers. Viewers, editors and administrators see every link, whatever their teams."
        placeholder="Add by username"
        closed
        choices={choices}
        value={form.values.user_ids}
        onChange={(user_ids) => form.change({ user_ids })}
        error={form.problemAt('user_ids')}
      />
      {(SIGN_IN.provider !== undefined || form.before.oidc_group !== '') && (
        <TextInput
          label="Group at the sign-in provider"
          description="If set, each single sign-on puts the person in this team or takes them out, as the provider says. A change there counts from their next sign-in, which may be 30 days away. Reset single sign-on, under Accounts, hurries it."
          placeholder="None"
          autoCapitalize="none"
          {...form.text('oidc_group')}
        />
      )}
    </FormDialog>
  );
}
