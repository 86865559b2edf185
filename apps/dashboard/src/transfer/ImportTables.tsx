import { Button, Group, ScrollArea, Stack, Table, type TableData, Title } from '@mantine/core';
import type { ReactNode } from 'react';
import { save } from '../api/client';
import type { ImportPreview, ImportReport } from '../api/types';
import { countOf, formatNumber, formatTime, withoutScheme } from '../parts/format';
import { inOwnWords, labelOf } from './words';

const SHOWN_PROBLEMS = 500;

const whole = (text: string | number): ReactNode => <span className="number">{text}</span>;

function Section({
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
          style: { maxHeight: 360 },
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
      `${row.domain}/${row.short_code ?? '(a new code)'}`,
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

export function Changes({ report, title }: { report: ImportReport; title: string }) {
  const changes = report.preview?.changes ?? [];
  if (changes.length === 0) return null;
  const body = changes.flatMap(({ line, short_url, fields }) =>
    Object.entries(fields).map(([field, { from, to }]) => [
      <>
        <b>{labelOf(field)}</b> of {withoutScheme(short_url)}, line {line}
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

/** A message may begin with a heading from the file, which a spreadsheet must not run. */
function toCsv(problems: ImportReport['problems']): Blob {
  const lines = problems.map(
    ({ line, message }) =>
      `${line},"${message.replace(/^[^\p{L}]/u, "'$&").replaceAll('"', '""')}"\r\n`,
  );
  return new Blob(['\uFEFFline,problem\r\n', ...lines], { type: 'text/csv' });
}

export function Problems({ report, isDry }: { report: ImportReport; isDry: boolean }) {
  const problems = report.problems.map(({ line, message }) => ({
    line,
    message: inOwnWords(message, report.preview?.columns).replace(
      /\b(Imported|Updated)(?= as | without )/g,
      (done) => (isDry ? `Will be ${done.toLowerCase()}` : done),
    ),
  }));
  if (problems.length === 0) return null;
  const data = {
    head: [whole('Line'), 'Problem'],
    body: problems.slice(0, SHOWN_PROBLEMS).map(({ line, message }) => [whole(line), message]),
    caption:
      problems.length > SHOWN_PROBLEMS
        ? `The first ${SHOWN_PROBLEMS} are shown. The download has ${formatNumber(problems.length)}.`
        : undefined,
  };
  const action = (
    <Button
      variant="default"
      size="xs"
      onClick={() => save(toCsv(problems), 'waypost-import-problems.csv')}
    >
      Download the problems
    </Button>
  );
  return <Section title="Problem rows" action={action} data={data} />;
}
