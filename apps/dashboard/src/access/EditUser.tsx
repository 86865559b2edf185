import { Checkbox, NativeSelect, Text, TextInput } from '@mantine/core';
import { useSetState } from '@mantine/hooks';
import { useMutation } from '@tanstack/react-query';
import { call } from '../api/client';
import type { User } from '../api/types';
import { FormDialog } from '../parts/dialogs';
import { problemOf } from '../parts/states';
import { ROLES } from './roles';

type Names = Pick<User, 'username' | 'email'>;

export function NameFields({
  names,
  change,
  error,
}: {
  names: Names;
  change: (names: Partial<Names>) => void;
  error: Error | null;
}) {
  const field = (name: keyof Names) => ({
    required: true,
    withAsterisk: false,
    value: names[name],
    error: problemOf(error, name),
    onChange: (event: { target: HTMLInputElement }) => change({ [name]: event.target.value }),
  });
  return (
    <>
      <TextInput label="Username" data-autofocus {...field('username')} />
      <TextInput label="Email" inputMode="email" {...field('email')} />
    </>
  );
}

interface Props {
  user: User | undefined;
  /** One's own role stays as it is, so that nobody locks themselves out by a slip. */
  isMe: boolean;
  onSaved: (user: User) => void;
  onClose: () => void;
}

export function EditUser({ user, isMe, onSaved, onClose }: Props) {
  const { username = '', email = '', role = 'member', disabled = false } = user ?? {};
  const [body, change] = useSetState({ username, email, role, disabled });
  const save = useMutation({
    mutationFn: () =>
      user
        ? call<User>(`/v2/users/${user.id}`, { method: 'PATCH', body })
        : call<User>('/v2/users', { method: 'POST', body }),
    onSuccess: onSaved,
  });
  return (
    <FormDialog
      title={user ? `Edit ${username}` : 'Add a person'}
      action="Save"
      fields={['username', 'email']}
      save={save}
      onClose={onClose}
    >
      <NameFields names={body} change={change} error={save.error} />
      <NativeSelect
        label="Role"
        description={ROLES[body.role].may}
        disabled={isMe}
        data={Object.entries(ROLES).map(([value, { name }]) => ({ value, label: name }))}
        value={body.role}
        onChange={(event) => change({ role: event.target.value as User['role'] })}
      />
      {user && (body.email !== email || body.role !== role) && (
        <Text size="sm" role="status">
          This cancels any invitation that they have not used yet.
        </Text>
      )}
      {user && !isMe && (
        <Checkbox
          label="Disabled"
          description="Their sign-ins and invitation end at once. Their password and keys stop until you enable them again. Their links keep working."
          checked={body.disabled}
          onChange={(event) => change({ disabled: event.target.checked })}
        />
      )}
    </FormDialog>
  );
}
