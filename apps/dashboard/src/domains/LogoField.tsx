import { Checkbox, Group, TextInput } from '@mantine/core';
import { DOMAINS } from '../api/lists';
import { ROOT } from '../api/root';
import type { Domain } from '../api/types';

/** A new file, null to remove the logo, or nothing to keep it. */
export type Logo = File | null | undefined;

interface Props {
  domain: Domain | undefined;
  value: Logo;
  onChange: (logo: Logo) => void;
  error?: string;
}

export function LogoField({ domain, value, onChange, error }: Props) {
  const stored =
    domain?.logo_url && `${ROOT}${DOMAINS}/${domain.id}/logo${new URL(domain.logo_url).search}`;
  return (
    <>
      <TextInput
        type="file"
        accept="image/png"
        label="Logo"
        description="A PNG of at most 200 KB, with 16 to 2,048 pixels on each side."
        classNames={{ input: 'file' }}
        error={error ?? (value?.type && value.type !== 'image/png' && 'This file is not a PNG')}
        onChange={({ target }) => onChange(target.files?.[0])}
      />
      {stored && !value && (
        <Group>
          <img className="logo" src={stored} alt="The present logo" />
          <Checkbox
            label="Remove the logo"
            checked={value === null}
            onChange={({ target }) => onChange(target.checked ? null : undefined)}
          />
        </Group>
      )}
    </>
  );
}
