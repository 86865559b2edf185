import { NativeSelect, Text, TextInput } from '@mantine/core';
import { call, patch } from '../api/client';
import type { User } from '../api/types';
import { FormDialog } from '../parts/FormDialog';
import { type Form, useForm } from '../parts/form';
import { ROLES } from './roles';

export function NameFields({ text }: Pick<Form<Pick<User, 'username' | 'email'>>, 'text'>) {
  return (
    <>
      <TextInput
        label="Username"
        required
        autoCapitalize="none"
        data-autofocus
        {...text('username')}
      />
      <TextInput
        label="Email"
        required
        autoCapitalize="none"
        inputMode="email"
        {...text('email')}
      />
    </>
  );
}

interface Props {
  user: User | undefined;
  /** One's own role stays as it is, so that nobody locks themselves out by a slip. */
  isMe: boolean;
  onAdded: (user: User) => void;
  onClose: () => void;
}

export function EditUser({ user, isMe, onAdded, onClose }: Props) {
  const { username = '', email = '', role = 'member' } = user ?? {};
  const form = useForm({
    initial: { username, email, role },
    send: ({ values, changes }) =>
      user
        ? patch(`/v2/users/${user.id}`, changes).then(onClose)
        : call<User>('/v2/users', { method: 'POST', body: values }).then(onAdded),
  });
  return (
    <FormDialog
      title={user ? `Edit ${username}` : 'Add a person'}
      action="Save"
      form={form}
      onClose={onClose}
    >
      <NameFields text={form.text} />
      <NativeSelect
        label="Role"
        description={ROLES[form.values.role].may}
        disabled={isMe}
        data={Object.entries(ROLES).map(([value, { name }]) => ({ value, label: name }))}
        {...form.text('role')}
      />
      {user && ('email' in form.changes || 'role' in form.changes) && (
        <Text size="sm" role="status">
          This cancels any invitation that they have not used yet.
          {user.single_sign_on &&
            'email' in form.changes &&
            ' The same person still gets in by single sign-on. To hand the account to someone else, also use "Reset single sign-on".'}
        </Text>
      )}
    </FormDialog>
  );
}
