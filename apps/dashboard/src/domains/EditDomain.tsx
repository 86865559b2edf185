import { Checkbox, TextInput } from '@mantine/core';
import { call, patch } from '../api/client';
import { DOMAINS } from '../api/lists';
import { useApi } from '../api/queries';
import type { Domain, Link, List } from '../api/types';
import { differences } from '../parts/differences';
import { useForm } from '../parts/form';
import { ADDRESS_INPUT, completeAddress } from '../parts/format';
import { FormDialog } from '../parts/FormDialog';

const valuesOf = (domain?: Domain) => ({
  base_url: domain?.base_url ?? '',
  root_url: domain?.root_url ?? '',
  not_found_url: domain?.not_found_url ?? '',
  gone_url: domain?.gone_url ?? '',
  ignore_case: domain?.ignore_case ?? false,
});

function bodyOf({ ignore_case, ...addresses }: ReturnType<typeof valuesOf>) {
  const completed = Object.entries(addresses).map(
    ([field, typed]) => [field, typed.trim() ? completeAddress(typed) : null] as const,
  );
  return { ...Object.fromEntries(completed), ignore_case };
}

export function EditDomain({
  domain,
  onClose,
}: {
  domain: Domain | undefined;
  onClose: () => void;
}) {
  const form = useForm({
    initial: valuesOf(domain),
    send: async ({ values, before }) => {
      const body = differences(bodyOf(values), bodyOf(before));
      await (domain
        ? patch(`${DOMAINS}/${domain.id}`, body)
        : call(DOMAINS, { method: 'POST', body }));
    },
    onSaved: onClose,
  });
  const links = useApi<List<Link>>(
    `/v2/urls?limit=1&domain=${encodeURIComponent(domain?.host ?? '')}`,
    { enabled: domain !== undefined },
  ).data;
  const address = completeAddress(form.values.base_url);
  const moves =
    domain !== undefined &&
    address.replace(/\/$/, '') !== domain.base_url &&
    links?.items.length !== 0;
  const hidesThisPage = !domain?.is_default && URL.parse(address)?.hostname === location.hostname;
  const warning = hidesThisPage
    ? 'You are using the dashboard at this host. An added domain serves only short links, so you would have to open the dashboard by another name. To make this the main address, set BASE_URL.'
    : moves &&
      `Every link of this domain moves to the new address. Links and QR codes that were printed or sent with ${domain.base_url} will stop working. To keep them, add a second domain instead.`;
  const input = (field: 'base_url' | 'root_url' | 'not_found_url' | 'gone_url') => ({
    ...ADDRESS_INPUT,
    ...form.text(field),
  });
  return (
    <FormDialog
      title={domain ? `Edit ${domain.host}` : 'Add a domain'}
      action="Save"
      warning={warning}
      form={form}
      onClose={onClose}
    >
      {!domain?.is_default && (
        <TextInput
          label="Address"
          placeholder="go.example.org"
          required
          data-autofocus
          {...input('base_url')}
        />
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
        {...form.tick('ignore_case')}
      />
    </FormDialog>
  );
}
