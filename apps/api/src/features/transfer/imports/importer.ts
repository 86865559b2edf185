import {
  type DateOrder,
  type Dialect,
  type Grid,
  headingOf,
  UnreadableFileError,
} from '@waypost/tables';
import type { EntityManager } from 'typeorm';
import type { z } from 'zod';
import type { Caller } from '../../../platform/access/caller';
import type { Behind } from '../../../platform/database/pipeline';
import type { EmailRule } from '../../users/emails.repository';
import type { Differences, ImportQuery, ImportReport, PreviewRow } from './imports.schemas';
import type { Table } from './kinds';
import { type Cells, type Column, type FileRow, type Layout, missingColumns } from './layout';
import type { Vocabulary } from './vocabulary';

/** A row that is imported may still have something to report. */
export interface Outcome {
  result?: 'imported' | 'updated' | 'skipped';
  problem?: string;
  stored?: Omit<PreviewRow, 'line'>;
  short_url?: string;
  /** Between the stored link and the row. They are still there, unless it was updated. */
  differences?: Differences;
}

export interface Run extends EmailRule {
  caller: Caller;
  transaction: EntityManager;
  behind: Behind;
  /** Ids for new rows of `kind`. */
  newIds(kind: Table, count: number): Promise<number[]>;
}

export type Progress = (done: number, total: number, step?: string) => void;

/** `id` is the one in the file, and `newId` the one to store the row under. */
export type Numbered<Row> = Row & { newId: number };

export type Reading<Row> = { row: Row } | { problem: string };

/** What one kind of row looks like in a file. */
export interface Importer<Row extends { id?: number } = { id?: number }> {
  vocabulary: Vocabulary;
  /** The fields by which a header is found. */
  essential: string[];
  /** The fields that the `columns` option may name. */
  fields: string[];
  isData?: (cell: string) => boolean;
  dialects?: Dialect[];
  /** Settles how `columns` are read, by changing them. */
  begin(
    columns: Column[],
    grid: Grid,
    caller: Caller,
    options: Partial<ImportQuery>,
  ): Job<Row> | Promise<Job<Row>>;
}

/** The import of one file. */
export interface Job<Row extends { id?: number } = { id?: number }> {
  layout: Layout;
  /** Sees every row before the first is stored. */
  look?(row: FileRow): void;
  reader(order: DateOrder | undefined, zone?: string): (row: FileRow) => Reading<Row>;
  /** Answers in the order of `rows`. */
  store(run: Run, rows: Numbered<Row>[]): Promise<Outcome[]>;
  /** May put rows that were answered as imported among the skipped ones. */
  finish?(run: Run, report: ImportReport, onProgress?: Progress): Promise<void>;
  otherHosts?(): ImportReport['other_hosts'];
}

/** For files whose headings say all there is to say. */
export function plainLayout(columns: Column[], { kind }: Grid, essential: string[]): Layout {
  const missing = essential.filter((name) => !columns.some(({ field }) => field === name));
  const isEmptyList = kind === 'json' && columns.length === 0;
  if (missing.length > 0 && !isEmptyList) throw missingColumns(missing);
  // Which of two addresses is a person's cannot be guessed.
  const used = kind === 'json' ? [] : columns.filter(({ field }) => field !== null);
  const twin = used.find(
    ({ heading }, at) =>
      used.findIndex((other) => headingOf(other.heading) === headingOf(heading)) < at,
  );
  if (twin) throw new UnreadableFileError(`The file has two columns for ${String(twin.field)}`);
  return { format: 'sheet', columns };
}

export function plainJob<Row extends { id?: number }>(
  layout: Layout,
  schemaFor: (order: DateOrder | undefined, zone?: string) => z.ZodType<Row>,
  store: Job<Row>['store'],
): Job<Row> {
  const reader: Job<Row>['reader'] = (order, zone) => {
    const schema = schemaFor(order, zone);
    return ({ cells }) => readWith(schema, cells);
  };
  return { layout, reader, store };
}

export function readWith<Row>(schema: z.ZodType<Row>, cells: Cells): Reading<Row> {
  const result = schema.safeParse(cells);
  if (result.success) return { row: result.data };
  const [issue] = result.error.issues;
  return { problem: `${String(issue?.path[0])} ${String(issue?.message)}` };
}

/** Tells which rows an insert took. Of several equal ones, it took the first. */
export function addedAmong<Row>(
  rows: Row[],
  added: string[],
  identity: (row: Row) => string,
): Set<Row> {
  const unclaimed = new Set(added);
  return new Set(rows.filter((row) => unclaimed.delete(identity(row))));
}
