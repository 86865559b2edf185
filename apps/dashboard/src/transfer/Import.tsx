import '@mantine/dropzone/styles.css';
import { Button, Group, NativeSelect, Progress, Stack, Text } from '@mantine/core';
import { Dropzone } from '@mantine/dropzone';
import { IconUpload } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { upload, withQuery } from '../api/client';
import type { ImportReport, Me } from '../api/types';
import { countOf, formatNumber } from '../parts/format';
import { Panel } from '../parts/layout';
import { Failure } from '../parts/states';
import { type Choices, ClickedLink, Columns, Encoding, Hosts } from './ImportChoices';
import { FirstRows, Problems } from './ImportTables';

const MAX_BYTES = 10 * 2 ** 20;
const KINDS = [
  { value: 'urls', label: 'Links' },
  { value: 'clicks', label: 'Past clicks' },
  { value: 'events', label: 'Events' },
  { value: 'users', label: 'Users' },
];
const FORMATS: Record<string, string | undefined> = {
  ...{
    waypost: 'Waypost',
    flask: 'Waypost or the Flask service',
    kutt: 'Kutt',
    bitly: 'Bitly',
    dub: 'Dub',
    shlink: 'Shlink',
  },
  ...{ polr: 'Polr', shortio: 'Short.io', sink: 'Sink', yourls: 'YOURLS', netlify: 'Netlify' },
};

interface Job extends Choices {
  kind: string;
  file: File;
  dry: boolean;
}

function pathOf({ kind, dry, columns, create_domains, domain, encoding, url_id }: Job): string {
  const flags = {
    dry_run: String(dry),
    preview: 'true',
    create_domains: create_domains ? 'true' : null,
  };
  return withQuery(`/v2/imports/${kind}`, {
    ...flags,
    domain,
    encoding,
    url_id,
    columns: columns && JSON.stringify(columns),
  });
}

export function Import({ me }: { me: Me }) {
  const [kind, setKind] = useState('urls');
  const [sent, setSent] = useState(0);
  // Kept through a failure, so that the choice which caused it can be taken back.
  const [shown, setShown] = useState<ImportReport>();
  const {
    mutate,
    reset,
    variables: job,
    data: report,
    error,
    isPending,
  } = useMutation({
    mutationFn: (next: Job) => {
      if (next.file.size > MAX_BYTES)
        throw new Error(
          'The file is over 10 MB. Run "waypost import" on the server, which has no limit.',
        );
      setSent(0);
      return upload<ImportReport>(pathOf(next), next.file, setSent);
    },
    onSuccess: setShown,
  });
  const start = (file: File, of: string): void => {
    setShown(undefined);
    mutate({ kind: of, file, dry: true });
  };
  const choose = (choices: Choices): void => job && mutate({ ...job, ...choices, dry: true });
  const mayHoldClicks =
    report !== undefined &&
    job.kind === 'urls' &&
    (report.read === 0 || report.ignored_columns.some((name) => /^table (.*_)?log$/.test(name)));
  const picker = (
    <NativeSelect
      label="What the file holds"
      maw="16rem"
      data={me.admin ? KINDS : KINDS.slice(0, -1)}
      value={kind}
      disabled={isPending}
      onChange={({ target }) => {
        setKind(target.value);
        if (job?.dry) start(job.file, target.value);
      }}
    />
  );

  return (
    <Panel title="Import">
      <Stack>
        {picker}
        <Dropzone
          multiple={false}
          disabled={isPending}
          useFsAccessApi={false}
          p="xl"
          ta="center"
          bg="transparent"
          inputProps={{ 'aria-label': 'File to import' }}
          onDrop={([file]) => file && start(file, kind)}
        >
          <IconUpload style={{ fontSize: '1.5rem' }} />
          <Text fw={600}>Drop a file here, or choose one</Text>
          <Text size="sm" c="dimmed">
            {kind === 'clicks'
              ? "A YOURLS dump, Shlink's visits, Waypost's own clicks, or a sheet with the columns code and time. Import their links first. A time with no zone is read as UTC."
              : 'An export of Waypost, Shlink, Kutt, YOURLS, Dub or Bitly, or any CSV, JSON or Excel file with a column of addresses.'}{' '}
            You see a preview first.
          </Text>
        </Dropzone>
        {report && <Summary report={report} job={job} />}
        {mayHoldClicks && (
          <Group gap="xs">
            <Text size="sm">
              {report.read > 0
                ? 'The file also holds past clicks, which are an import of their own.'
                : 'No links were found. Does the file hold clicks?'}
            </Text>
            {(!job.dry || report.imported === 0) && (
              <Button
                variant="default"
                size="xs"
                onClick={() => {
                  setKind('clicks');
                  start(job.file, 'clicks');
                }}
              >
                Read it as past clicks
              </Button>
            )}
          </Group>
        )}
        {job?.dry && (
          <fieldset className="plain" disabled={isPending}>
            {shown?.preview && <Columns preview={shown.preview} choices={job} onChange={choose} />}
            {job.kind === 'clicks' && <ClickedLink choices={job} onChange={choose} />}
            {shown && ['urls', 'clicks'].includes(job.kind) && (
              <Hosts hosts={shown.other_hosts} mayAdd={me.admin} choices={job} onChange={choose} />
            )}
            {shown?.preview?.encoding !== null && (
              <Encoding detected={shown?.preview?.encoding} choices={job} onChange={choose} />
            )}
          </fieldset>
        )}
        {isPending && (
          <div role="status">
            <Text size="sm" mb={4}>
              {sent < 100 ? 'Sending' : job.dry ? 'Checking' : 'Importing'} {job.file.name}…
            </Text>
            <Progress value={sent} animated={sent === 100} aria-label="Progress" />
          </div>
        )}
        <Failure error={error} />
        {report?.preview && job.dry && <FirstRows rows={report.preview.rows} />}
        {report && <Problems report={report} />}
        {report && job.dry && (
          <Group>
            <Button disabled={report.imported === 0} onClick={() => mutate({ ...job, dry: false })}>
              Import {countOf(report.imported, 'row')}
            </Button>
            <Button variant="default" onClick={reset}>
              Cancel
            </Button>
          </Group>
        )}
      </Stack>
    </Panel>
  );
}

function Summary({ report, job }: { report: ImportReport; job: Job }) {
  const problems = report.problems.length + (report.unlisted_problems ?? 0);
  const product = FORMATS[report.format];
  return (
    <div role="status">
      <Text fw={600}>
        {job.dry
          ? `Preview of ${job.file.name}: nothing is changed yet`
          : `${job.file.name} is imported`}
      </Text>
      <Text size="sm">
        {countOf(report.read, 'row')} read · {formatNumber(report.imported)}{' '}
        {job.dry ? 'to import' : 'imported'} · {formatNumber(report.skipped)} already there ·{' '}
        {countOf(problems, 'problem')}
      </Text>
      <Text size="sm" c="dimmed">
        Read as {product ? `a file from ${product}` : 'a plain table'}.
        {report.ignored_columns.length > 0 && ` Not used: ${report.ignored_columns.join(', ')}.`}
      </Text>
    </div>
  );
}
