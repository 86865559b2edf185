import { NativeSelect, TextInput } from '@mantine/core';
import { useCreateAfresh } from '../api/create';
import type { CreatedKey } from '../api/types';
import { FormDialog } from '../parts/FormDialog';
import { Secret } from '../parts/Secret';
import { TimeField } from '../parts/TimeField';
import { useForm } from '../parts/form';
import { fromLocalInput, hasPassed } from '../parts/format';

export const ACCESS_NAMES = { full: 'Full access', read: 'Read only', create: 'Create links only' };

interface Props {
  title: string;
  /** A user's id, or null for an administrator's key that is nobody's. */
  owner: number | null;
  onClose: () => void;
}

export function NewKey({ title, owner, onClose }: Props) {
  const create = useCreateAfresh<CreatedKey>('/v2/keys');
  const form = useForm({
    initial: { name: '', access: 'full', expires_at: '' },
    send: ({ values: { name, access, expires_at } }) =>
      create(
        {
          name,
          access,
          expires_at: fromLocalInput(expires_at, 'end'),
          ...(owner === null ? { admin: true } : { user_id: owner }),
        },
        (key) => key.name === name.trim() && key.user_id === owner,
      ),
  });
  if (form.result) {
    return (
      <Secret title={title} text={form.result.key} onClose={onClose}>
        Copy the key now. It will not be shown again.
      </Secret>
    );
  }
  const warning =
    hasPassed(fromLocalInput(form.values.expires_at, 'end')) &&
    'The end has passed already, so the key will never work.';
  return (
    <FormDialog title={title} action="Make key" warning={warning} form={form} onClose={onClose}>
      <TextInput
        label="Name"
        placeholder="What it is for"
        required
        data-autofocus
        {...form.text('name')}
      />
      <NativeSelect
        label="Access"
        data={Object.entries(ACCESS_NAMES).map(([value, label]) => ({ value, label }))}
        {...form.text('access')}
      />
      <TimeField label="End (optional)" {...form.text('expires_at')} />
    </FormDialog>
  );
}
