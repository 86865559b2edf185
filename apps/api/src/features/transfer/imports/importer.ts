import type { DateOrder, Dialect } from '@waypost/tables';
import type { EntityManager } from 'typeorm';
import type { z } from 'zod';
import type { Caller } from '../../../platform/access/caller';
import type { Behind } from '../../../platform/database/pipeline';
import type { ClientError } from '../../../platform/errors/client-error';
import type { EmailRule } from '../../users/emails.repository';
import type { Cells, Column, FileRow, Headings, Layout } from './columns';
import type { Differences, ImportQuery, ImportReport, PreviewLink } from './imports.schemas';
import type { KindWithIds } from './kinds';

/** How one kind of row is found in a file, read and stored. */
export interface Importer<Row = unknown> {
  headings: Headings;
  /** The fields that the `columns` option may name. */
  fields: string[];
  /** The fields by which a header is found. */
  essential: string[];
  isData?: (cell: string) => boolean;
  dialects?: Dialect[];
  /** Settles how the columns are read, or refuses the file. */
  begin(
    file: { kind: string; columns: Column[] },
    caller: Caller,
    options: Partial<ImportQuery>,
  ): Job<Row> | Promise<Job<Row>>;
}

/** The import of one file. Its methods are called in this order. */
export interface Job<Row = unknown> {
  layout: Layout;
  /** Sees every row before the first is stored. */
  survey?(row: FileRow): void;
  reader(order: DateOrder | undefined, zone?: string): (row: FileRow) => Row | RowProblem;
  start?(run: Run): Promise<void>;
  /** Answers in the order of `rows`. */
  store(run: Run, rows: Row[]): Promise<Outcome[]>;
  finish?(run: Run, report: ImportReport): Promise<void>;
}

export interface Run extends EmailRule {
  caller: Caller;
  transaction: EntityManager;
  behind: Behind;
  newIds(kind: KindWithIds, count: number): Promise<number[]>;
  onProgress?: (done: number, total: number, step?: string) => void;
}

export class RowProblem {
  /** @param field whose cell would mend it */
  constructor(
    readonly message: string,
    readonly field?: string,
  ) {}

  /** A refusal by another feature. */
  static of({ fields = {}, message }: ClientError): RowProblem {
    const problems = Object.entries(fields).map((entry) => entry.join(' '));
    return new RowProblem(problems.join('; ') || message, Object.keys(fields)[0]);
  }

  under(heading: string): RowProblem {
    return new RowProblem(`${heading}: ${this.message}`, this.field);
  }
}

/** What became of a row. The answer, the preview and the result sheet all show this. */
export interface Outcome {
  /** Nothing if the row was refused. */
  result?: 'imported' | 'updated' | 'skipped';
  problems?: RowProblem[];
  /** It is said once for all the rows that have it. */
  note?: string;
  /** The links that it made. */
  made?: PreviewLink[];
  /** The link that it made or stands for. A refused row has none. */
  short_url?: string;
  /** What it changed, or with `update` would change. */
  change?: { short_url: string; fields: Differences };
}

export const refused = (message: string, field?: string): Outcome => ({
  problems: [new RowProblem(message, field)],
});

export function readWith<Row>(schema: z.ZodType<Row>, cells: Cells): Row | RowProblem {
  const { data, error } = schema.safeParse(cells);
  if (!error) return data;
  const field = String(error.issues[0]?.path[0]);
  return new RowProblem(`${field} ${String(error.issues[0]?.message)}`, field);
}

/** The reader for rows that are no more than a schema says. */
export const readerOf =
  <Row>(schemaFor: (order: DateOrder | undefined, zone?: string) => z.ZodType<Row>) =>
  (order: DateOrder | undefined, zone?: string) => {
    const schema = schemaFor(order, zone);
    return ({ cells }: FileRow) => readWith(schema, cells);
  };

/** Gives an id to each row that has none. */
export async function withIds<Row extends { id?: number }>(
  run: Run,
  kind: KindWithIds,
  rows: Row[],
): Promise<(Row & { id: number })[]> {
  const ids = await run.newIds(kind, rows.filter(({ id }) => id === undefined).length);
  return rows.map((row) => Object.assign(row, { id: row.id ?? ids.shift() ?? 0 }));
}
