import { Alert, Group, ScrollArea, Stack, Table, type TableData, Title } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ImportPreview, ImportReport } from '../api/types';
import { countOf, formatNumber, formatTime, shortLinkText } from '../parts/format';
import { labelOf } from './words';

export const whole = (text: string | number): ReactNode => <span className="number">{text}</span>;

export function Section({
  title,
  action,
  data,
  width,
}: {
  title: string;
  action?: ReactNode;
  data: TableData;
  width?: number;
}) {
  return (
    <Stack gap="xs">
      <Group justify="space-between">
        <Title order={3} size="h6">
          {title}
        </Title>
        {action}
      </Group>
      <ScrollArea
        type="auto"
        viewportProps={{
          tabIndex: 0,
          role: 'group',
          'aria-label': title,
          style: { maxHeight: '75vh' },
        }}
      >
        <Table stickyHeader miw={width} data={data} />
      </ScrollArea>
    </Stack>
  );
}

export function FirstRows({ rows }: Pick<ImportPreview, 'rows'>) {
  if (rows.length === 0) return null;
  const body = rows.map((row) => {
    const state = [
      row.is_active ? 'Active' : 'Inactive',
      row.starts_at && `starts ${formatTime(row.starts_at)}`,
      row.expires_at && `expires ${formatTime(row.expires_at)}`,
      row.max_visits !== null && `limited to ${countOf(row.max_visits, 'visit')}`,
    ];
    return [
      whole(`${row.domain}/${row.short_code ?? '(a new code)'}`),
      row.original_url,
      row.title,
      row.tags.join(', '),
      state.filter(Boolean).join(', '),
      whole(formatNumber(row.clicks)),
    ];
  });
  const head = ['Short link', 'Destination', 'Title', 'Tags', 'State', 'Clicks'].map(whole);
  return (
    <Section title="The first links, as they will be stored" width={720} data={{ head, body }} />
  );
}

function shown(field: string, value: unknown): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value === 'string' && field.endsWith('_at')) return formatTime(value);
  return [value ?? []].flat().map(String).join(', ') || 'none';
}

/** A row whose code was only meant to be new would send another link's visitors elsewhere. */
export function NewDestinations({ report }: { report: ImportReport }) {
  const moved = (report.preview?.changes ?? []).filter(({ fields }) => fields.original_url);
  if (moved.length === 0) return null;
  const names = moved.slice(0, 10).map(({ short_url }) => shortLinkText(short_url));
  return (
    <Alert color="yellow" role="note">
      <b>Visitors will be sent somewhere else.</b> The update changes the destination of{' '}
      {names.join(', ')}
      {moved.length > names.length && ' and more'}. If a row was meant as a new link, untick the
      update, correct its code below, and tick the update again.
    </Alert>
  );
}

export function Changes({ report, title }: { report: ImportReport; title: string }) {
  const changes = report.preview?.changes ?? [];
  if (changes.length === 0) return null;
  const body = changes.flatMap(({ line, short_url, fields }) =>
    Object.entries(fields).map(([field, { from, to }]) => [
      <>
        <b className="number">{labelOf(field)}</b> of {shortLinkText(short_url)}, line {line}
      </>,
      shown(field, from),
      shown(field, to),
    ]),
  );
  const more = report.updated + report.different.length - changes.length;
  const head = ['What', 'Here now', 'In the file'].map(whole);
  return (
    <Section
      title={title}
      data={{ head, body, caption: more > 0 ? `And ${formatNumber(more)} more.` : undefined }}
    />
  );
}
