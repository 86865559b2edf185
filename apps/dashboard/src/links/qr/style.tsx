import { Checkbox, Text } from '@mantine/core';
import { useState } from 'react';
import { withQuery } from '../../api/client';
import { useDomains } from '../../api/lists';
import type { Link } from '../../api/types';
import { ColorField } from '../../parts/ColorField';

/** How the QR codes of a dialog look, and the fields that choose it. */
export function useQrStyle(links: Link[]) {
  const [typed, setTyped] = useState({ color: '', background: '' });
  const [withLogo, setWithLogo] = useState(true);
  const domains = useDomains().filter(({ host }) => links.some(({ domain }) => domain === host));
  const hasLogo = (link: Link): boolean =>
    domains.some(({ host, logo_url }) => logo_url && host === link.domain);

  const pathOf = (link: Link, format: string): string =>
    withQuery(`/v2/urls/${link.id}/qr`, {
      track: 'true',
      format,
      size: format === 'png' ? '2048' : '',
      // Half a colour goes along, so that the server's refusal keeps a wrong file from being saved.
      color: typed.color.trim(),
      background: typed.background.trim(),
      logo: withLogo && hasLogo(link) ? 'true' : '',
    });

  const field = (name: keyof typeof typed, label: string, fallback: string) => (
    <ColorField
      label={label}
      fallback={fallback}
      placeholder={`#${fallback}`}
      value={typed[name]}
      onChange={({ target }) => setTyped({ ...typed, [name]: target.value })}
    />
  );
  const fields = (
    <>
      <div className="pair">
        {field('color', 'Colour', domains[0]?.color ?? '000000')}
        {field('background', 'Background', 'ffffff')}
      </div>
      {links.some(hasLogo) ? (
        <Checkbox
          label="With the domain's logo"
          checked={withLogo}
          onChange={({ target }) => setWithLogo(target.checked)}
        />
      ) : (
        <Text size="xs" c="dimmed">
          For a logo in the middle, an administrator gives the domain one, under Domains.
        </Text>
      )}
    </>
  );
  return { pathOf, fields };
}

/** A code may hold slashes, and signs that some systems forbid in a file's name. */
export const fileNameOf = (text: string): string => text.replace(/[\\/:*?"<>|\p{Cc}]/gu, '-');
