import { ApiError, upload, withQuery } from '../api/client';
import type { ImportReport } from '../api/types';
import { TIME_ZONE } from '../parts/format';

const MAX_BYTES = 10 * 2 ** 20;
/** The server's limit for `result=csv`. */
const MOST_RESULT_ROWS = 200_000;

export const RESULT_NAME = 'waypost-import-result';

/** A cell to read in place of the file's own. */
export interface Mend {
  row: number;
  column: number;
  value: string;
}

export const isSameCell = (a: Mend, b: Mend): boolean => a.row === b.row && a.column === b.column;

export const withMends = (earlier: Mend[], later: Mend[]): Mend[] => [
  ...earlier.filter((mend) => !later.some((other) => isSameCell(mend, other))),
  ...later,
];

/** The options of an import. */
export interface Choices {
  columns?: Record<string, string | null>;
  domain?: string;
  create_domains?: boolean;
  update?: boolean;
  encoding?: string;
  tz?: string;
  url_id?: string;
  mends?: Mend[];
}

export interface Job extends Choices {
  kind: string;
  file: File;
  /** The preview that is being carried out. Without one, this is a preview. */
  after?: ImportReport;
}

export interface Done {
  report: ImportReport;
  /** As it was run, which a file may have decided. */
  job: Job;
  /** The file's rows, each with its short link. */
  sheet?: Blob;
}

/** People type their own time into a sheet of links. Servers write the rest, most often in UTC. */
export const zoneOf = ({ tz, kind }: Job): string => tz ?? (kind === 'urls' ? TIME_ZONE : 'UTC');

/**
 * The choices that pass from one file to the next: how to read it, if it is the same file mended, or
 * its result sheet. A program may have saved it in another encoding, and the rest would act unseen.
 */
export function choicesFor(file: File, kind: string, last: Job | undefined): Choices {
  const isSame = file.name === last?.file.name || file.name.startsWith(RESULT_NAME);
  if (!isSame || last?.kind !== kind) return {};
  const { columns, tz, domain } = last;
  return { columns, tz, domain };
}

async function check(file: File): Promise<void> {
  if (file.size > MAX_BYTES)
    throw new Error(
      'The file is over 10 MB. Run "waypost import" on the server, which has no limit.',
    );
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => {
      throw new Error(
        `${file.name} has changed or moved since you chose it. Choose it again; your choices of columns are kept.`,
      );
    });
}

/** @param mayAdd whether this person may add domains */
export async function run(
  job: Job,
  mayAdd: boolean,
  onProgress: (percent: number) => void,
): Promise<Done> {
  const { kind, file, after, columns, create_domains, update, domain, encoding, url_id } = job;
  await check(file);
  const asSheet = kind === 'urls' && after !== undefined && after.read <= MOST_RESULT_ROWS;
  const path = withQuery(`/v2/imports/${kind}`, {
    dry_run: String(!after),
    preview: 'true',
    result: asSheet ? 'csv' : null,
    tz: zoneOf(job),
    create_domains: create_domains ? 'true' : null,
    update: update ? 'true' : null,
    domain,
    encoding,
    url_id,
    columns: columns && JSON.stringify(columns),
  });
  const again = (changes: Choices) => run({ ...job, ...changes }, mayAdd, onProgress);
  const form = new FormData();
  form.set('mends', JSON.stringify(job.mends ?? []));
  form.set('file', file);
  let answer: XMLHttpRequest;
  try {
    answer = await upload(path, form, onProgress);
  } catch (error) {
    // The choices were made for an earlier version of the file, which had a column that this one lacks.
    const problem = error instanceof ApiError ? error.fields.columns : undefined;
    const kept = Object.entries(columns ?? {}).filter(
      ([heading]) => !problem?.startsWith(`names "${heading.slice(0, 100)}",`),
    );
    if (kept.length === Object.keys(columns ?? {}).length) throw error;
    return again({ columns: Object.fromEntries(kept) });
  }
  if (asSheet) {
    const { problems, ...counts } = JSON.parse(
      answer.getResponseHeader('Import-Counts') ?? '{}',
    ) as { problems: number };
    // If something has changed since the preview, only the sheet has the problems.
    const isSame = problems === after.problems.length + (after.unlisted_problems ?? 0);
    const report = {
      ...after,
      ...counts,
      ...(!isSame && { problems: [], unlisted_problems: problems }),
    };
    return { report, job, sheet: new Blob(['\uFEFF', answer.responseText], { type: 'text/csv' }) };
  }
  const report = JSON.parse(answer.responseText) as ImportReport;
  if (after) return { report, job };
  if (report.format === 'waypost' && mayAdd && create_domains === undefined)
    return again({ create_domains: true });
  return report.format === 'flask' && job.tz === undefined ? again({ tz: 'UTC' }) : { report, job };
}
