import { Button, Group, Text } from '@mantine/core';
import { IconDownload, IconSearch } from '@tabler/icons-react';
import { PeopleTabs } from '../access/PeopleTabs';
import { withQuery } from '../api/client';
import { useNames } from '../api/lists';
import type { AuditEntry } from '../api/types';
import { DayField } from '../parts/DayField';
import { Rows, usePage } from '../parts/Rows';
import { useDownload } from '../parts/download';
import { Chip, Search } from '../parts/filters';
import { formatTime, TIME_ZONE } from '../parts/format';
import { Page, Panel } from '../parts/layout';
import { Empty } from '../parts/states';
import { useFilter } from '../parts/view';
import { detailsOf, headlineOf } from './sentences';

const KINDS = Object.entries({
  sign_in: 'Sign-ins',
  'sign_in.failed': 'Failed sign-ins',
  'user.updated': 'Roles, names and disabling',
  user: 'All about people',
  key: 'Keys',
  export: 'Exports',
  import: 'Imports',
  team: 'Teams',
  domain: 'Domains',
  webhook: 'Webhooks',
  report: 'Reports',
}).map(([value, label]) => ({ value, label }));

export function AuditPage() {
  const [q, who, what, from, to] = [
    useFilter('q'),
    useFilter('who'),
    useFilter('what'),
    useFilter('from'),
    useFilter('to'),
  ];
  const filters = {
    subject: q.value,
    user_id: who.value,
    action: what.value,
    from: from.value,
    to: to.value,
    tz: TIME_ZONE,
  };
  const query = usePage<AuditEntry>('/v2/audit', filters);
  const names = useNames();
  const people = names.map(({ id, username }) => ({ value: String(id), label: username }));
  const sheet = useDownload(
    withQuery('/v2/audit', { ...filters, format: 'csv' }),
    'waypost-audit.csv',
  );
  const button = (
    <Button
      variant="default"
      leftSection={<IconDownload />}
      aria-busy={sheet.isPending}
      onClick={() => sheet.mutate()}
    >
      Download
    </Button>
  );
  return (
    <Page title="Audit log" actions={button}>
      <PeopleTabs />
      <Panel>
        <Group gap={6} align="flex-end" mb="xs">
          <Search
            placeholder="To whom or what, or with which key"
            maxLength={255}
            flex="1 1 15rem"
            {...q}
          />
          {Object.entries({ From: from, To: to }).map(([label, { value, onChange }]) => (
            <DayField
              key={label}
              label={label}
              value={value}
              mayBeEmpty
              onChange={(day) => onChange(day, { replace: true })}
            />
          ))}
        </Group>
        <Group gap={6} mb="xs">
          <Chip
            label="Person"
            choices={people.sort((a, b) => a.label.localeCompare(b.label))}
            {...who}
          />
          <Chip label="Action" choices={KINDS} {...what} />
        </Group>
        <Rows
          query={query}
          empty={
            <Empty title="Nothing here" icon={<IconSearch />}>
              Entries are kept for two years. Changes to a link are in that link’s history.
            </Empty>
          }
        >
          {(entry) => (
            <li key={entry.id} className="row wraps">
              <div>
                <Text size="sm" fw={600}>
                  {headlineOf(entry)}
                </Text>
                <Text size="sm" c="dimmed">
                  {detailsOf(entry, names)}
                </Text>
              </div>
              <Text size="sm" c="dimmed">
                {formatTime(entry.time)}
              </Text>
            </li>
          )}
        </Rows>
      </Panel>
    </Page>
  );
}
