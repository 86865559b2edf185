import { headingOf, type Row, type Table, unguardText, UnreadableFileError } from '@waypost/tables';
import { invalid } from '../../../platform/errors/client-error';

const SAMPLED_ROWS = 200;
const LONGEST_SAMPLE = 2000;
const REMEMBERED_HEADINGS = 2000;
/** Objects of a JSON entry that only group its own fields. */
const WRAPPER =
  /^(meta|metadata|attributes|data|link|options|settings|fields|properties|restrictions|redirect)\./i;
/** Database tools write NULL for an empty date or number, but a title may really be that word. */
const NULLABLE = /_(at|id)$|clicks$|^domain$/;
const EMPTY = /^(\[\]|\{\})?$/;

/**
 * For each field, the headings that name it, the likeliest first, as `headingOf` gives them.
 * Words are tried before patterns, and patterns in the order of their fields.
 */
export type Headings = Record<string, (string | RegExp)[]>;

interface Meaning {
  /** Null if the column is not used. */
  field: string | null;
  /** Of several columns for one field, the one with the lowest rank is read first. */
  rank: number;
}

export interface Column extends Meaning {
  heading: string;
  at: number;
  /** Whether the caller named the field. */
  chosen: boolean;
  /** Its first values. */
  samples: string[];
}

export interface Layout {
  format: string;
  columns: Column[];
  /** What had to be guessed. */
  notes?: string[];
  /** Fields for which every column counts, and not only the likeliest. */
  gathers?: ReadonlySet<string>;
  /** Whether cells have the apostrophe that keeps a spreadsheet from running them. */
  guarded?: boolean;
}

/** By field. A blank cell is left out. */
export type Cells = Record<string, string | undefined>;

export interface Cell {
  field: string;
  heading: string;
  value: string;
}

export interface FileRow {
  line: number;
  cells: Cells;
  /** The cells of the fields that the layout gathers. */
  gathered: Cell[];
}

export function meaningsIn(headings: Headings): (heading: string) => Meaning {
  const all = Object.entries(headings).flatMap(([field, names]) =>
    names.map((name, rank) => ({ name, field, rank })),
  );
  // JSON asks for each key of each entry.
  const known = new Map<string, Meaning>();
  return (heading) => {
    let meaning = known.get(heading);
    if (meaning) return meaning;
    const plain = headingOf(heading.replace(WRAPPER, ''));
    const { field = null, rank = 0 } =
      all.find(({ name }) => name === plain) ??
      all.find(({ name }) => name instanceof RegExp && name.test(plain)) ??
      {};
    if (known.size === REMEMBERED_HEADINGS) known.clear();
    known.set(heading, (meaning = { field, rank }));
    return meaning;
  };
}

/** The file's columns, each with the meaning of its heading, or the field that was chosen for it. */
export async function columnsOf(
  table: Table,
  meaningOf: (heading: string) => Meaning,
  choices: Record<string, string | null>,
): Promise<Column[]> {
  const columns = table.headings.map((heading, at): Column => ({
    heading,
    at,
    chosen: false,
    samples: [],
    ...meaningOf(heading),
  }));
  for (const [name, field] of Object.entries(choices)) {
    const isExact = table.headings.includes(name);
    const named = columns.filter(({ heading }) =>
      isExact ? heading === name : headingOf(heading) === headingOf(name),
    );
    if (named.length === 0)
      throw invalid({ columns: `names "${name.slice(0, 100)}", which is no heading of the file` });
    for (const column of named) Object.assign(column, { field, rank: -1, chosen: true });
  }

  let rows = 0;
  for await (const batch of table.rows()) {
    for (const row of batch.slice(0, SAMPLED_ROWS - rows)) {
      for (const { at, samples } of columns) {
        const value = addressIn(row, at).trim().slice(0, LONGEST_SAMPLE);
        // A copy, as a slice keeps all of its long cell in memory.
        if (!EMPTY.test(value)) samples.push(structuredClone(value));
      }
    }
    if ((rows += batch.length) >= SAMPLED_ROWS) break;
  }
  return columns;
}

export const describeColumns = (columns: Column[]) =>
  columns.map(({ heading, field, samples: [example = ''] }) => ({
    heading,
    field,
    example: example.slice(0, 100),
  }));

export const columnFor = (columns: Column[], field: string): Column | undefined =>
  columns.find((column) => column.field === field);

export function missingColumns(fields: string[]): UnreadableFileError {
  return new UnreadableFileError(
    `The file has no header row with a column named ${fields.join(' or ')}. The "columns" option can say which column is meant`,
  );
}

/** For files whose headings say all there is to say. An empty JSON list has no columns. */
export function plainLayout(columns: Column[], essential: string[], kind: string): Layout {
  const missing = essential.filter((field) => !columnFor(columns, field));
  if (missing.length > 0 && (kind !== 'json' || columns.length > 0)) throw missingColumns(missing);
  // Which of two addresses is a person's cannot be guessed.
  const seen = new Set<string>();
  for (const { field, heading } of kind === 'json' ? [] : columns)
    if (field && seen.size === seen.add(headingOf(heading)).size)
      throw new UnreadableFileError(`The file has two columns for ${field}`);
  return { format: 'sheet', columns };
}

/** Reads rows into fields, and notes in `unused` the columns whose values it passes over. */
export function cellReader(layout: Layout, unused: Set<Column>): (row: Row) => FileRow {
  const ordered = layout.columns.toSorted((a, b) => a.rank - b.rank);
  return (row) => {
    const cells: Cells = {};
    const gathered: Cell[] = [];
    for (const column of ordered) {
      const { field, heading } = column;
      const value = textIn(row, column, layout);
      if (value === '' || (field === null && EMPTY.test(value))) continue;
      if (field === null) unused.add(column);
      else if (layout.gathers?.has(field)) gathered.push({ field, heading, value: value.trim() });
      else if (NULLABLE.test(field) && /^(null|none|\\N)$/i.test(value)) continue;
      else if ((cells[field] ??= value) !== value) unused.add(column);
    }
    return { line: row.line, cells, gathered };
  };
}

/** A cell as the import reads it. */
export function textIn(row: Row, { at, field }: Column, { guarded }: Layout): string {
  const written = (field?.endsWith('_url') ? addressIn(row, at) : row.values[at]) ?? '';
  const text = written.trim();
  // An apostrophe marks a cell as exact text, its trailing space included.
  return guarded && text.startsWith("'") ? unguardText(written.trimStart()) : text;
}

function addressIn({ values, links }: Row, at: number): string {
  const [text = '', link] = [values[at], links?.[at]];
  // A text that spells an address out is what its author sees, unless it is cut short.
  return link && !/^https?:\/\/[^\s…]+(?<!\.\.\.)$/i.test(text.trim()) ? link : text;
}
