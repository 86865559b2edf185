import { Checkbox, Group, NativeSelect, Stack, Text, Title } from '@mantine/core';
import { useState } from 'react';
import { withQuery } from '../api/client';
import { useDomains } from '../api/lists';
import { useApi } from '../api/queries';
import type { ImportPreview, ImportReport, Link, List } from '../api/types';
import { DomainField } from '../links/fields';
import { Search } from '../parts/filters';
import { countOf, TIME_ZONE, shortLinkText } from '../parts/format';
import type { Choices } from './import-job';
import { labelOf } from './words';

interface Props {
  choices: Choices;
  onChange: (choices: Choices) => void;
}

export function Columns({
  preview,
  choices,
  onChange,
}: Props & { preview: Pick<ImportPreview, 'columns' | 'fields'> }) {
  const chosen = new Map(Object.entries(choices.columns ?? {}));
  return (
    <Stack gap="xs">
      <Title order={3} size="h6">
        How each column is read
      </Title>
      <div className="columns">
        {preview.columns.map(({ heading, field, example }, at) => (
          <NativeSelect
            key={at}
            label={heading}
            description={example || 'empty'}
            descriptionProps={{ className: 'one-line' }}
            data={[
              { value: '', label: 'Not used' },
              ...[...new Set([...preview.fields, ...(field ? [field] : [])])].map((value) => ({
                value,
                label: labelOf(value),
              })),
            ]}
            value={(chosen.has(heading) ? chosen.get(heading) : field) ?? ''}
            onChange={({ target }) =>
              onChange({ columns: { ...choices.columns, [heading]: target.value || null } })
            }
          />
        ))}
      </div>
    </Stack>
  );
}

export function Hosts({
  hosts,
  mayAdd,
  isOwn,
  choices,
  onChange,
}: Props & { hosts: ImportReport['other_hosts']; mayAdd: boolean; isOwn: boolean }) {
  const domains = useDomains();
  const names = hosts.slice(0, 20).map(({ name, count }) => `${name} (${countOf(count, 'row')})`);
  return (
    <>
      {(hosts.length > 0 || isOwn) && (
        <Stack gap="xs">
          <Text size="sm" hidden={hosts.length === 0}>
            These hosts are not among your domains: {names.join(', ')}
            {hosts.length > names.length && ', and more'}. Their links keep their addresses only if
            the hosts are added.
          </Text>
          {mayAdd && (
            <Checkbox
              label={hosts.length > 0 ? 'Add them as domains' : "Bring the domains' settings along"}
              checked={choices.create_domains ?? false}
              onChange={({ target }) => onChange({ create_domains: target.checked })}
            />
          )}
        </Stack>
      )}
      {domains.length > 1 && (
        <DomainField
          label="Domain for links that have none of yours"
          maw="24rem"
          value={choices.domain ?? ''}
          onChange={({ target }) => onChange({ domain: target.value })}
        />
      )}
    </>
  );
}

export function ClickedLink({ choices, onChange }: Props) {
  const [q, setQ] = useState('');
  const [chosen, setChosen] = useState<Link>();
  const found = useApi<List<Link>>(withQuery('/v2/urls', { q }), { keep: true }).data?.items ?? [];
  const links = [...(chosen ? [chosen] : []), ...found.filter(({ id }) => id !== chosen?.id)];
  return (
    <Group align="end" gap="xs" miw={0}>
      <NativeSelect
        label="Link of clicks that have no code"
        description="Only needed for a file of one link's clicks"
        w="24rem"
        maw="100%"
        data={[
          { value: '', label: 'None' },
          ...links.map(({ id, short_url }) => ({
            value: String(id),
            label: shortLinkText(short_url),
          })),
        ]}
        value={choices.url_id ?? ''}
        onChange={({ target }) => {
          setChosen(links.find(({ id }) => String(id) === target.value));
          onChange({ url_id: target.value });
        }}
      />
      <Search
        aria-label="Search for that link"
        placeholder="Search for that link"
        value={q}
        onChange={setQ}
      />
    </Group>
  );
}

export function Zone({ value, onChange }: Pick<Props, 'onChange'> & { value: string }) {
  return (
    <NativeSelect
      label="Time zone of the dates in the file"
      maw="24rem"
      data={[...new Set([TIME_ZONE, 'UTC', ...Intl.supportedValuesOf('timeZone')])]}
      value={value}
      onChange={({ target }) => onChange({ tz: target.value })}
    />
  );
}
