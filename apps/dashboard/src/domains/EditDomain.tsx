import { Checkbox, Text, TextInput } from '@mantine/core';
import { useRef } from 'react';
import { ApiError, call, patch, remove } from '../api/client';
import { DOMAINS } from '../api/lists';
import { useApi } from '../api/queries';
import type { Domain, Link, List } from '../api/types';
import { ColorField } from '../parts/ColorField';
import { FormDialog } from '../parts/FormDialog';
import { differences } from '../parts/differences';
import { useForm } from '../parts/form';
import { ADDRESS_INPUT, completeAddress } from '../parts/format';
import { type Logo, LogoField } from './LogoField';

const valuesOf = (domain?: Domain) => ({
  base_url: domain?.base_url ?? '',
  root_url: domain?.root_url ?? '',
  not_found_url: domain?.not_found_url ?? '',
  gone_url: domain?.gone_url ?? '',
  ignore_case: domain?.ignore_case ?? false,
  shared: domain?.shared ?? false,
  name: domain?.name ?? '',
  color: domain?.color ? `#${domain.color}` : '',
  logo: undefined as Logo,
});

function bodyOf({ ignore_case, shared, name, color, ...values }: ReturnType<typeof valuesOf>) {
  const { base_url, root_url, not_found_url, gone_url } = values;
  const completed = Object.entries({ base_url, root_url, not_found_url, gone_url }).map(
    ([field, typed]) => [field, typed.trim() ? completeAddress(typed) : null] as const,
  );
  return {
    ...Object.fromEntries(completed),
    ignore_case,
    shared,
    name: name.trim() || null,
    color: color.trim() || null,
  };
}

async function saveLogo(id: number, logo: Logo): Promise<void> {
  const path = `${DOMAINS}/${id}/logo`;
  if (logo === null) return remove(path);
  if (!logo) return;
  await call(path, { method: 'PUT', body: logo }).catch((error: unknown) => {
    const isAtFault = error instanceof ApiError && [400, 413].includes(error.status);
    throw isAtFault
      ? new ApiError(error.status, '', { logo: error.message.replace(/^The \w+ /, '') })
      : error;
  });
}

export function EditDomain({
  domain,
  onClose,
}: {
  domain: Domain | undefined;
  onClose: () => void;
}) {
  // The logo is a second step, and trying it again must not add the domain twice.
  const added = useRef<Domain>(undefined);
  const form = useForm({
    initial: valuesOf(domain),
    send: async ({ values, before }) => {
      const saved = domain ?? added.current;
      const body = differences(
        bodyOf(values),
        bodyOf(added.current ? valuesOf(added.current) : before),
      );
      if (saved) await patch(`${DOMAINS}/${saved.id}`, body);
      const { id } =
        saved ?? (added.current = await call<Domain>(DOMAINS, { method: 'POST', body }));
      await saveLogo(id, values.logo);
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
      <div className="pair">
        <TextInput label="Name" placeholder="Your brand" {...form.text('name')} />
        <ColorField
          label="Colour"
          placeholder="#1a73e8"
          fallback="3b5bdb"
          {...form.text('color')}
        />
      </div>
      <Text size="xs" c="dimmed" mt={-8}>
        The name, colour and logo dress the pages that visitors see. QR codes get the last two.
      </Text>
      <LogoField
        domain={domain}
        value={form.values.logo}
        onChange={(logo) => form.change({ logo })}
        error={form.problemAt('logo')}
      />
      <TextInput
        label="The home page leads to"
        placeholder={domain?.is_default ? 'The dashboard' : 'A "not found" page'}
        description={domain?.is_default && `The dashboard stays at ${domain.base_url}/app.`}
        {...input('root_url')}
      />
      <TextInput
        label="Unknown codes lead to"
        description="Here and below, {code} stands for the code that the visitor asked for."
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
      <Checkbox
        label="Share its links with everyone here, as for go/handbook"
        description="Every member sees them, their figures and who keeps them, apart from those that are not running, or have a password, a limit, a button to press or a rule for later. The page for an unknown code offers to make it."
        {...form.tick('shared')}
      />
    </FormDialog>
  );
}
