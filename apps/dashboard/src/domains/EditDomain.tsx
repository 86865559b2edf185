import { Alert, Checkbox, TextInput } from '@mantine/core';
import { useSetState } from '@mantine/hooks';
import { useMutation } from '@tanstack/react-query';
import type { ChangeEvent } from 'react';
import { call } from '../api/client';
import { DOMAINS } from '../api/lists';
import type { Domain } from '../api/types';
import { completeAddress } from '../links/draft';
import { FormDialog } from '../parts/dialogs';
import { problemOf } from '../parts/states';

const ADDRESSES = ['base_url', 'root_url', 'not_found_url', 'gone_url'] as const;

export function EditDomain({
  domain,
  onClose,
}: {
  domain: Domain | undefined;
  onClose: () => void;
}) {
  const [draft, change] = useSetState<Partial<Domain>>(domain ?? {});
  const addressOf = (field: (typeof ADDRESSES)[number]) =>
    draft[field]?.trim() ? completeAddress(draft[field]) : null;
  const save = useMutation({
    mutationFn: () => {
      const fields = ADDRESSES.filter((field) => draft[field] !== domain?.[field]);
      const body = {
        ...Object.fromEntries(fields.map((field) => [field, addressOf(field)])),
        ignore_case: draft.ignore_case,
      };
      return domain
        ? call(`${DOMAINS}/${domain.id}`, { method: 'PATCH', body })
        : call(DOMAINS, { method: 'POST', body });
    },
    onSuccess: onClose,
  });
  const input = (field: (typeof ADDRESSES)[number]) => ({
    value: draft[field] ?? '',
    inputMode: 'url' as const,
    error: problemOf(save.error, field),
    onChange: (event: ChangeEvent<HTMLInputElement>) => change({ [field]: event.target.value }),
  });
  const address = addressOf('base_url') ?? '';
  const hidesThisPage = !domain?.is_default && URL.parse(address)?.hostname === location.hostname;
  return (
    <FormDialog
      title={domain ? `Edit ${domain.host}` : 'Add a domain'}
      action="Save"
      fields={[...ADDRESSES]}
      save={save}
      onClose={onClose}
    >
      {!domain?.is_default && (
        <TextInput
          label="Address"
          placeholder="go.example.org"
          required
          withAsterisk={false}
          data-autofocus
          {...input('base_url')}
        />
      )}
      {hidesThisPage && (
        <Alert color="yellow">
          You are using the dashboard at this host. An added domain serves only short links, so you
          would have to open the dashboard by another name. To make this the main address, set
          BASE_URL.
        </Alert>
      )}
      <TextInput
        label="The home page leads to"
        placeholder={domain?.is_default ? 'The dashboard' : 'A "not found" page'}
        description={domain?.is_default && `The dashboard stays at ${domain.base_url}/app.`}
        {...input('root_url')}
      />
      <TextInput
        label="Unknown codes lead to"
        placeholder='A "not found" page'
        {...input('not_found_url')}
      />
      <TextInput
        label="Ended links lead to"
        placeholder='A "no longer active" page'
        {...input('gone_url')}
      />
      <Checkbox
        label="Ignore letter case, so that /Sale finds /sale"
        checked={draft.ignore_case ?? false}
        onChange={(event) => change({ ignore_case: event.target.checked })}
      />
    </FormDialog>
  );
}
