import type { Row } from '@waypost/tables';
import { describeColumns, textIn } from './columns';
import type { ImportFile } from './import-file';
import type { Outcome, RowProblem } from './importer';
import { type ImportReport, LISTED, type Problem } from './imports.schemas';

const LONGEST_MESSAGE = 1000;
const LONGEST_CELL = 10_000;
/** A link's code may come from any of these. */
const CODE_FIELDS = ['short_code', 'short_url', 'aliases'];

/** A row of many columns could have a problem in each. */
export function messageOf(problems: RowProblem[]): string {
  const text = problems.map(({ message }) => message).join('. ');
  return text.length > LONGEST_MESSAGE ? `${text.slice(0, LONGEST_MESSAGE).toWellFormed()}…` : text;
}

/** Builds the answer, and its preview, from the outcome of each row. */
export class Report {
  readonly answer: ImportReport;
  private readonly notes = new Map<string, { line: number; rows: number }>();

  /**
   * @param fields those that a column may be read as, if a preview is wanted
   * @param onProblem takes every problem, in place of the answer's list
   */
  constructor(
    private readonly file: ImportFile,
    fields: string[] | undefined,
    private readonly onProblem?: (problem: Problem) => void,
  ) {
    const { format, columns } = file.job.layout;
    this.answer = {
      read: 0,
      imported: 0,
      updated: 0,
      skipped: 0,
      problems: [],
      different: [],
      format,
      ignored_columns: file.ignored,
      other_hosts: [],
      preview: fields && {
        encoding: file.table.encoding ?? null,
        columns: describeColumns(columns),
        fields,
        rows: [],
        changes: [],
        cells: [],
      },
    };
  }

  add(source: Row, { result, problems = [], note, made = [], change }: Outcome): void {
    const { answer } = this;
    const { preview } = answer;
    const { line } = source;
    answer.read++;
    if (result) answer[result]++;
    if (note) {
      const { line: first = line, rows = 0 } = this.notes.get(note) ?? {};
      this.notes.set(note, { line: first, rows: rows + 1 });
    }
    for (const link of made)
      if (preview && preview.rows.length < LISTED.links) preview.rows.push({ line, ...link });
    if (change && preview && preview.changes.length < LISTED.changes)
      preview.changes.push({ line, ...change });
    if (change && result !== 'updated' && answer.different.length < LISTED.problems)
      answer.different.push({ line, fields: Object.keys(change.fields) });
    if (problems.length === 0) return;

    if (preview && preview.cells.length < LISTED.cells)
      preview.cells.push(this.cellsToMend(source, problems));
    const problem = { line, message: messageOf(problems) };
    if (this.onProblem) this.onProblem(problem);
    else if (answer.problems.length < LISTED.problems) answer.problems.push(problem);
    else answer.unlisted_problems = (answer.unlisted_problems ?? 0) + 1;
  }

  finish(): ImportReport {
    const counted = Array.from(
      this.notes,
      ([note, { line, rows }]) =>
        `${note} (${rows === 1 ? `line ${line}` : `${rows} rows, from line ${line}`})`,
    );
    const notes = [...(this.file.job.layout.notes ?? []), ...counted];
    return { ...this.answer, notes: notes.length > 0 ? notes : undefined };
  }

  /** The cells that the problems blame. No password is among them. */
  private cellsToMend(source: Row, problems: RowProblem[]) {
    const { layout } = this.file.job;
    const cells = layout.columns.map((column) => ({
      ...column,
      value: textIn(source, column, layout),
    }));
    const blamed = problems.flatMap(({ field }) => {
      if (!field || field.startsWith('password')) return [];
      const fields = field === 'short_code' ? CODE_FIELDS : [field];
      const own = cells.filter((cell) => fields.includes(cell.field ?? ''));
      return own.some(({ value }) => value) ? own.filter(({ value }) => value) : own.slice(0, 1);
    });
    return [...new Set(blamed)]
      .filter(({ value }) => value.length <= LONGEST_CELL)
      .slice(0, 10)
      .map(({ at, heading, value }) => ({ row: this.answer.read, column: at + 1, heading, value }));
  }
}
