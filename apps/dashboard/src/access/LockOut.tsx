import { Checkbox, Stack, Text } from '@mantine/core';
import { call } from '../api/client';
import { useApi } from '../api/queries';
import type { Grant, User } from '../api/types';
import { FormDialog } from '../parts/FormDialog';
import { useForm } from '../parts/form';
import { countOf, formatTime } from '../parts/format';
import { Loaded } from '../parts/states';

interface Props {
  user: User;
  /** Gets what was done, and what is left to do, in words. */
  onDone: (summary: string) => void;
  onClose: () => void;
}

type GrantId = Pick<Grant, 'type' | 'id'>;

function describe({ type, name, holder }: Grant): string {
  return {
    key: holder === null ? `the administrator’s key "${name}"` : `the key "${name}" of ${holder}`,
    invitation: `the invitation for ${name}`,
    password: `the password of ${name}, set by invitation`,
    report: `the report "${name}"`,
    webhook: `the webhook to ${name}`,
  }[type];
}

function summarize(user: User, ended: Grant[], kept: number): string {
  const namesOf = (...types: Grant['type'][]) => [
    ...new Set(ended.filter(({ type }) => types.includes(type)).map(({ name }) => name)),
  ];
  const [people, hooks] = [namesOf('invitation', 'password'), namesOf('webhook')];
  return [
    `${user.username} is now locked out, and has no password or sign-in left.`,
    ended.length + kept > 0 && `Of the list, ${ended.length} ended and ${kept} kept working.`,
    people.length > 0 && `Still listed under People: ${people.join(', ')}. Delete any stranger.`,
    hooks.length > 0 && `Paused under Webhooks: ${hooks.join(', ')}. Delete any you do not know.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function LockOut({ user, onDone, onClose }: Props) {
  const path = `/v2/users/${user.id}/lock-out`;
  const query = useApi<{ items: Grant[] }>(path);
  const form = useForm({
    initial: { keep: [] as GrantId[] },
    send: async ({ values }): Promise<string> => {
      if (!query.data) throw new Error('The list of what will end has not loaded yet. Try again.');
      const { items } = query.data;
      const ended = items.filter((grant) => !isKept(grant));
      await call(path, { method: 'POST', body: values });
      return summarize(user, ended, items.length - ended.length);
    },
    onSaved: (summary) => onDone(summary),
  });
  const keep: GrantId[] = form.values.keep;
  const chosen = ({ type, id }: GrantId) =>
    keep.find((kept) => kept.type === type && kept.id === id);
  const isKeptAlong = ({ through }: Grant) =>
    through.some((id) => chosen({ type: 'password', id }));
  const isKept = (grant: Grant): boolean => isKeptAlong(grant) || Boolean(chosen(grant));
  const toggle = ({ type, id }: GrantId): void => {
    const kept = chosen({ type, id });
    form.change({ keep: kept ? keep.filter((each) => each !== kept) : [...keep, { type, id }] });
  };
  return (
    <FormDialog
      title={`Lock ${user.username} out?`}
      action="Lock out"
      dangerous
      form={form}
      onClose={onClose}
    >
      <Text size="sm">
        Do this if someone else may have got into their account. Their password, invitation and
        sign-ins end at once, and for good. Their links keep working. They get back in with a new
        invitation.
        {user.single_sign_on &&
          ' Single sign-on still lets them in, so secure their account at the provider first.'}
      </Text>
      <Loaded query={query}>
        {({ items }) =>
          items.length === 0 ? (
            <Text size="sm">They have no keys, and have made nothing else that gives access.</Text>
          ) : (
            <Stack gap="sm" role="group" aria-label="What also ends">
              <Text size="sm" fw={600}>
                The list has {countOf(items.length, 'item')}, oldest first. They end too, and
                webhooks are paused. Tick only what you know to be safe.
              </Text>
              {items.toReversed().map((grant) => {
                const inviter = items.find(
                  ({ type, id }) => type === 'password' && id === grant.through.at(-1),
                );
                return (
                  <Checkbox
                    key={`${grant.type} ${grant.id}`}
                    label={`Keep ${describe(grant)}`}
                    description={[
                      grant.account && `${grant.account.email}, ${grant.account.role}`,
                      `${grant.type === 'password' ? 'Set' : 'Made'} ${formatTime(grant.made_at)}`,
                      inviter && `through ${inviter.name}`,
                    ]
                      .filter(Boolean)
                      .join(' · ')}
                    checked={isKept(grant)}
                    disabled={isKeptAlong(grant)}
                    onChange={() => toggle(grant)}
                  />
                );
              })}
            </Stack>
          )
        }
      </Loaded>
    </FormDialog>
  );
}
