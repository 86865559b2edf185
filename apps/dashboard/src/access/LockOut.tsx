import { Text } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { call } from '../api/client';
import type { User } from '../api/types';
import { FormDialog } from '../parts/dialogs';

export function LockOut({
  user,
  onDone,
  onClose,
}: {
  user: User;
  onDone: () => void;
  onClose: () => void;
}) {
  const save = useMutation({
    mutationFn: () => call(`/v2/users/${user.id}/lock-out`, { method: 'POST' }),
    onSuccess: onDone,
  });
  return (
    <FormDialog
      title={`Lock ${user.username} out?`}
      action="Lock out"
      dangerous
      save={save}
      onClose={onClose}
    >
      <Text size="sm">
        Do this if someone else may have got into their account. Their password, invitation,
        sign-ins and keys all end at once, and for good. Their links keep working.
      </Text>
      <Text size="sm">
        They get back in with a new invitation, or with single sign-on. If they use that, secure
        their account at the provider first.
      </Text>
    </FormDialog>
  );
}
