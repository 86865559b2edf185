import { Button, Group, Stack, Text, TextInput } from '@mantine/core';
import { save } from '../api/client';
import type { ImportReport } from '../api/types';
import { countOf, formatNumber } from '../parts/format';
import { Section, whole } from './ImportTables';
import { isSameCell, type Mend } from './import-job';
import { inOwnWords } from './words';

const SHOWN_PROBLEMS = 500;

/** A message may begin with a heading from the file, which a spreadsheet must not run. */
function toCsv(problems: ImportReport['problems']): Blob {
  const lines = problems.map(
    ({ line, message }) =>
      `${line},"${message.replace(/^[^\p{L}]/u, "'$&").replaceAll('"', '""')}"\r\n`,
  );
  return new Blob(['\uFEFFline,problem\r\n', ...lines], { type: 'text/csv' });
}

interface Mending {
  /** What has been typed, but not checked yet. */
  drafts: Mend[];
  onType: (cell: Mend) => void;
  onCheck: () => void;
}

/** @param mending for a preview, whose cells can still be corrected */
export function Problems({ report, mending }: { report: ImportReport; mending?: Mending }) {
  const problems = report.problems.map(({ line, message }) => ({
    line,
    message: inOwnWords(message, report.preview?.columns).replace(
      /\b(Imported|Updated)(?= as | without )/g,
      (done) => (mending ? `Will be ${done.toLowerCase()}` : done),
    ),
  }));
  if (problems.length === 0) return null;
  const cells = (mending && report.preview?.cells) ?? [];
  const body = problems.slice(0, SHOWN_PROBLEMS).map(({ line, message }, at) => [
    whole(line),
    <Stack gap={4}>
      {message}
      {cells[at]?.map(({ heading, ...cell }) => (
        <TextInput
          key={`${cell.row} ${cell.column}`}
          label={heading}
          aria-label={`${heading}, line ${line}`}
          size="xs"
          maw="32rem"
          value={(mending?.drafts.find((draft) => isSameCell(draft, cell)) ?? cell).value}
          onChange={({ target }) => mending?.onType({ ...cell, value: target.value })}
        />
      ))}
    </Stack>,
  ]);
  const caption =
    problems.length > SHOWN_PROBLEMS
      ? `The first ${SHOWN_PROBLEMS} are shown. The download has ${formatNumber(problems.length)}.`
      : undefined;
  const download = (
    <Button
      variant="default"
      size="xs"
      onClick={() => save(toCsv(problems), 'waypost-import-problems.csv')}
    >
      Download the problems
    </Button>
  );
  return (
    <Stack
      component="form"
      gap="xs"
      onSubmit={(event) => {
        event.preventDefault();
        mending?.onCheck();
      }}
    >
      <Section
        title="Problem rows"
        action={download}
        data={{ head: [whole('Line'), 'Problem'], body, caption }}
      />
      {mending && cells.some((row) => row.length > 0) && (
        <Group gap="xs">
          <Button type="submit" variant="default" disabled={mending.drafts.length === 0}>
            {mending.drafts.length > 0
              ? `Check ${countOf(mending.drafts.length, 'correction')}`
              : 'Check corrections'}
          </Button>
          <Text size="sm" c="dimmed">
            Correct the cells above before you import. Your file stays as it is.
          </Text>
        </Group>
      )}
    </Stack>
  );
}
