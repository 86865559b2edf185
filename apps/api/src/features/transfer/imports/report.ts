import type { Outcome } from './importer';
import {
  type ImportReport,
  MOST_LISTED_PROBLEMS,
  PREVIEWED_CHANGES,
  PREVIEWED_ROWS,
  type Problem,
} from './imports.schemas';
import { describeColumns } from './layout';
import type { OpenFile } from './open-file';

/** @param fields those that a column may be read as, if a preview is wanted */
export function emptyReport(
  { job, ignored, encoding }: OpenFile,
  fields: string[] | undefined,
): ImportReport {
  const columns = describeColumns(job.layout.columns);
  return {
    read: 0,
    imported: 0,
    updated: 0,
    skipped: 0,
    problems: [],
    different: [],
    notes: job.layout.notes,
    format: job.layout.format,
    ignored_columns: ignored,
    other_hosts: job.otherHosts?.() ?? [],
    ...(fields && {
      preview: { encoding: encoding ?? null, columns, fields, rows: [], changes: [] },
    }),
  };
}

export function note(
  report: ImportReport,
  line: number,
  { result, problem, stored, short_url = '', differences }: Outcome,
  onProblem?: (problem: Problem) => void,
): void {
  report.read++;
  if (result) report[result]++;
  if (stored && report.preview && report.preview.rows.length < PREVIEWED_ROWS)
    report.preview.rows.push({ line, ...stored });
  if (differences && result !== 'updated' && report.different.length < MOST_LISTED_PROBLEMS)
    report.different.push({ line, fields: Object.keys(differences) });
  if (differences && report.preview && report.preview.changes.length < PREVIEWED_CHANGES)
    report.preview.changes.push({ line, short_url, fields: differences });
  if (problem === undefined) return;
  // A row of many columns could fault in each of them.
  const entry = {
    line,
    message: problem.length > 1000 ? `${problem.slice(0, 1000).toWellFormed()}…` : problem,
  };
  if (onProblem) onProblem(entry);
  else if (report.problems.length < MOST_LISTED_PROBLEMS) report.problems.push(entry);
  else report.unlisted_problems = (report.unlisted_problems ?? 0) + 1;
}
