import { useEffect, useRef } from 'react';
import { NameFields } from '../access/EditUser';
import { call } from '../api/client';
import { restart, signIn } from '../api/session';
import type { Invitation, User } from '../api/types';
import { FormDialog } from '../parts/FormDialog';
import { useForm } from '../parts/form';
import { NewPassword } from './NewPassword';

export function MakeAccount({ onClose }: { onClose: () => void }) {
  // A second try goes on with the user that the first one made.
  const made = useRef<User>(undefined);
  const form = useForm({
    initial: { username: '', email: '', password: '' },
    send: async ({ values: { password, ...names } }) => {
      const body = { ...names, role: 'admin' };
      made.current = await (made.current
        ? call<User>(`/v2/users/${made.current.id}`, { method: 'PATCH', body })
        : call<User>('/v2/users', { method: 'POST', body }));
      const { token } = await call<Invitation>(`/v2/users/${made.current.id}/invitation`, {
        method: 'POST',
      });
      return signIn({ token, password });
    },
  });
  // Only once the form has gone, which would ask before the page loads again.
  const isDone = form.result !== undefined;
  useEffect(() => {
    if (isDone) restart();
  }, [isDone]);
  if (isDone) return null;
  return (
    <FormDialog
      title="Your administrator's account"
      action="Save and sign in"
      form={form}
      onClose={onClose}
    >
      <NameFields text={form.text} />
      <NewPassword {...form.text('password')} />
    </FormDialog>
  );
}
