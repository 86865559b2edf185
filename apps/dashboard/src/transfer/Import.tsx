import '@mantine/dropzone/styles.css';
import { Alert, Button, Checkbox, Group, NativeSelect, Progress, Stack, Text } from '@mantine/core';
import { Dropzone } from '@mantine/dropzone';
import { IconDownload, IconUpload } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { ApiError, save } from '../api/client';
import type { ImportPreview, ImportReport, Me } from '../api/types';
import { countOf, formatNumber } from '../parts/format';
import { Panel } from '../parts/layout';
import { Failure } from '../parts/states';
import { Encodings } from './Encodings';
import { ClickedLink, Columns, Hosts, Zone } from './ImportChoices';
import { Changes, FirstRows, NewDestinations } from './ImportTables';
import { Problems } from './Problems';
import {
  type Choices,
  choicesFor,
  type Done,
  type Job,
  type Mend,
  RESULT_NAME,
  run,
  withMends,
  zoneOf,
} from './import-job';
import { inOwnWords } from './words';

const KINDS = [
  { value: 'urls', label: 'Links' },
  { value: 'clicks', label: 'Past clicks' },
  { value: 'events', label: 'Events' },
  { value: 'users', label: 'Users' },
];
const FORMATS: Record<string, string | undefined> = {
  waypost: 'Waypost',
  flask: 'Waypost or the Flask service',
  kutt: 'Kutt',
  bitly: 'Bitly',
  dub: 'Dub',
  shlink: 'Shlink',
  polr: 'Polr',
  shortio: 'Short.io',
  sink: 'Sink',
  yourls: 'YOURLS',
  netlify: 'Netlify',
  wordpress: "WordPress's Redirection",
  vercel: 'Vercel',
  cloudflare: 'Cloudflare',
  apache: 'Apache',
  nginx: 'Nginx',
  caddy: 'Caddy',
};

export function Import({ me }: { me: Me }) {
  const [kind, setKind] = useState('urls');
  const [sent, setSent] = useState(0);
  // Kept through a failure, so that the choice which caused it can be taken back.
  const [shown, setShown] = useState<ImportReport>();
  const [drafts, setDrafts] = useState<Mend[]>([]);
  const {
    mutate,
    reset,
    variables,
    data: done,
    error,
    isPending,
  } = useMutation({
    mutationFn: (next: Job) => {
      setSent(0);
      return run(next, me.admin, setSent);
    },
    onSuccess: ({ report }) => setShown(report),
  });
  const [job, report, sheet] = [done?.job ?? variables, done?.report, done?.sheet];
  const isDry = !job?.after;
  const start = (file: File, of: string): void => {
    setShown(undefined);
    setDrafts([]);
    // Read as another kind, it is still in its encoding.
    const encoding = file === job?.file ? job.encoding : undefined;
    mutate({ ...choicesFor(file, of, job), encoding, kind: of, file });
  };
  // What was typed is checked with whatever else is chosen.
  const choose = (choices: Choices): void => {
    if (!job) return;
    setDrafts([]);
    mutate({ ...job, mends: withMends(job.mends ?? [], drafts), ...choices, after: undefined });
  };
  const mending = {
    drafts,
    onType: (cell: Mend) => setDrafts(withMends(drafts, [cell])),
    onCheck: () => choose({}),
  };
  const mended = job?.mends?.length ?? 0;
  const isUndecodable = error instanceof ApiError && 'undecodable_line' in error.body;
  // A file whose columns cannot be told comes back with them all the same.
  const undecided =
    error instanceof ApiError && 'columns' in error.body
      ? (error.body as ImportPreview)
      : undefined;
  const columns = undecided ?? shown?.preview;
  const mayHoldClicks =
    report !== undefined &&
    job?.kind === 'urls' &&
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
        if (job && isDry) start(job.file, target.value);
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
              ? "A YOURLS dump, Shlink's visits, Waypost's own clicks, or a sheet with the columns code and time. Import their links first."
              : 'An export of Waypost, Shlink, Kutt, YOURLS, Dub or Bitly, a web server’s redirects, or any CSV, JSON or Excel file with a column of addresses.'}{' '}
            You see a preview first.
          </Text>
        </Dropzone>
        {done && <Summary {...done} />}
        <Failure
          error={
            error && ((undecided ?? isUndecodable) ? new Error(inOwnWords(error.message)) : error)
          }
        />
        {sheet && (
          <Button
            variant="default"
            w="fit-content"
            leftSection={<IconDownload />}
            onClick={() => save(sheet, `${RESULT_NAME}.csv`)}
          >
            Download the rows with their short links
          </Button>
        )}
        {sheet && mended > 0 && (
          <Text size="sm">The download has your corrections, so use it for later updates.</Text>
        )}
        {job?.kind === 'urls' &&
          isDry &&
          (job.update ?? undecided ?? shown?.different[0]) !== undefined && (
            <Checkbox
              label="Update the links that are here already, to what the file says"
              description="Only rows with a code, and only in the columns that the file has."
              disabled={isPending}
              checked={job.update ?? false}
              onChange={({ target }) => choose({ update: target.checked })}
            />
          )}
        {report && isDry && job?.update && <NewDestinations report={report} />}
        {report && isDry && (
          <Changes
            report={report}
            title={
              job?.update ? 'What the update will change' : 'Rows that differ from their links here'
            }
          />
        )}
        {mayHoldClicks && (
          <Group gap="xs">
            <Text size="sm">
              {report.read > 0
                ? 'The file also holds past clicks, which are an import of their own.'
                : 'No links were found. Does the file hold clicks?'}
            </Text>
            {(!isDry || report.imported === 0) && (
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
        {job && isDry && (
          <fieldset className="plain" disabled={isPending}>
            {(isUndecodable || job.encoding) && (
              <Encodings
                file={job.file}
                value={job.encoding}
                onChange={(encoding) => choose({ encoding })}
              />
            )}
            {columns && <Columns preview={columns} choices={job} onChange={choose} />}
            {job.kind === 'clicks' && <ClickedLink choices={job} onChange={choose} />}
            {shown && ['urls', 'clicks'].includes(job.kind) && (
              <Hosts
                hosts={shown.other_hosts}
                mayAdd={me.admin}
                isOwn={shown.format === 'waypost'}
                choices={job}
                onChange={choose}
              />
            )}
            {shown && <Zone value={zoneOf(job)} onChange={choose} />}
          </fieldset>
        )}
        {isPending && (
          <div role="status">
            <Text size="sm" mb={4}>
              {sent < 100 ? 'Sending' : isDry ? 'Checking' : 'Importing'} {job?.file.name}…
            </Text>
            <Progress value={sent} animated={sent === 100} aria-label="Progress" />
          </div>
        )}
        {report?.preview && isDry && <FirstRows rows={report.preview.rows} />}
        {report && <Problems report={report} mending={isDry ? mending : undefined} />}
        {isDry && mended > 0 && (
          <Group gap="xs">
            <Text size="sm">{countOf(mended, 'cell')} corrected.</Text>
            <Button
              variant="subtle"
              size="xs"
              disabled={isPending}
              onClick={() => choose({ mends: [] })}
            >
              Undo the corrections
            </Button>
          </Group>
        )}
        {report && !isDry && job.kind === 'urls' && report.problems.length > 0 && (
          <Text size="sm">
            Mend these rows in {sheet ? 'the sheet that you can download above' : 'your file'}, and
            choose it. You can then update the links that came in.
          </Text>
        )}
        {done && isDry && (
          <Group>
            <Button
              disabled={changeOf(done) === '' || drafts.length > 0}
              onClick={() => mutate({ ...done.job, after: done.report })}
            >
              {changeOf(done) || 'Import 0 rows'}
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

/** What the button will do. Empty for nothing. */
function changeOf({ report: { imported, updated }, job }: Done): string {
  if (updated > 0)
    return `${imported > 0 ? `Import ${formatNumber(imported)} and update` : 'Update'} ${countOf(updated, 'link')}`;
  return imported > 0
    ? `Import ${countOf(imported, 'row')}`
    : job.create_domains
      ? 'Import only the domains'
      : '';
}

function Summary({ report, job }: Done) {
  const isDry = !job.after;
  const problems = report.problems.length + (report.unlisted_problems ?? 0);
  const product = FORMATS[report.format];
  const spare = report.ignored_columns.filter((name) =>
    report.preview?.columns.some(({ heading, field }) => heading === name && field !== null),
  );
  const unused = report.ignored_columns.filter((name) => !spare.includes(name));
  const refused = report.read - report.imported - report.updated - report.skipped;
  const mayHideCodes =
    isDry &&
    job.kind === 'urls' &&
    unused.length > 0 &&
    report.preview?.rows.every(({ short_code }) => short_code === null) &&
    report.imported > 0;
  return (
    <div role="status">
      <Text fw={600}>
        {isDry
          ? `Preview of ${job.file.name}: nothing is changed yet`
          : `${job.file.name} is imported`}
      </Text>
      <Text size="sm">
        {countOf(report.read, 'row')} read · {formatNumber(report.imported)}{' '}
        {isDry ? 'to import' : 'imported'} ·{' '}
        {job.update && `${formatNumber(report.updated)} ${isDry ? 'to update' : 'updated'} · `}
        {formatNumber(report.skipped)} already there
        {refused > 0 && ` · ${formatNumber(refused)} left out`}. Among them:{' '}
        {report.different.length > 0 && `${formatNumber(report.different.length)} different · `}
        {countOf(problems, 'problem')}
      </Text>
      <Text size="sm" c="dimmed">
        Read as {product ? `a file from ${product}` : 'a plain table'}.
        {unused.length > 0 && ` Not used: ${unused.join(', ')}.`}
        {spare.length > 0 && ` Used only where another column is empty: ${spare.join(', ')}.`}
        {report.notes?.map((note) => ` ${note}.`)}
      </Text>
      {mayHideCodes && (
        <Alert color="yellow" role="note" mt="xs">
          No column is read as the code, so each link will get a new one. If the file has codes,
          choose their column below.
        </Alert>
      )}
    </div>
  );
}
