import { type Grid, headingOf, type Row, UnreadableFileError } from '@waypost/tables';
import { invalid } from '../../../platform/errors/client-error';
import type { Meaning } from './vocabulary';

const SAMPLED_ROWS = 200;
const LONGEST_SAMPLE = 2000;
/** Database tools write NULL for an empty date or number, but a title may really be that word. */
const NULLABLE = /_(at|id)$|clicks$|^domain$/;
const EMPTY = /^(\[\]|\{\})?$/;

/** The `columns` option: from headings to fields, where null ignores a heading. */
export type Choices = Record<string, string | null>;

export interface Column {
  heading: string;
  at: number;
  /** Null if the column is not used. */
  field: string | null;
  /** Of several columns for one field, the one with the lowest rank is read first. */
  rank: number;
  /** Whether the caller named the field. */
  chosen: boolean;
  /** Its first values. */
  samples: string[];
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
  /** The cells of fields for which every column counts. */
  gathered: Cell[];
  problem?: string;
}

export interface Layout {
  format: string;
  columns: Column[];
  /** What had to be guessed. */
  notes?: string[];
  gathers?: ReadonlySet<string>;
  /** Fields for which a cell's hyperlink counts, if its text is only a label. */
  addresses?: ReadonlySet<string>;
}

/** The file's columns, each with the meaning of its heading or the field that was chosen for it. */
export async function columnsOf(
  grid: Grid,
  meaningOf: (heading: string) => Meaning | undefined,
  choices: Choices,
): Promise<Column[]> {
  const columns = grid.headings.map((heading, at): Column => ({
    heading,
    at,
    field: null,
    rank: 0,
    ...meaningOf(heading),
    chosen: false,
    samples: [],
  }));
  for (const [name, field] of Object.entries(choices)) {
    const exact = columns.filter(({ heading }) => heading === name);
    const named =
      exact.length > 0
        ? exact
        : columns.filter(({ heading }) => headingOf(heading) === headingOf(name));
    if (named.length === 0)
      throw invalid({ columns: `names "${name.slice(0, 100)}", which is no heading of the file` });
    for (const column of named) Object.assign(column, { field, rank: -1, chosen: true });
  }

  let rows = 0;
  for await (const batch of grid.rows()) {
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

export function missingColumns(fields: string[]): UnreadableFileError {
  return new UnreadableFileError(
    `The file has no header row with a column named ${fields.join(' or ')}. The "columns" option can say which column is meant`,
  );
}

/** Reads rows into fields, and notes in `unused` the columns whose values it passes over. */
export function cellReader(
  { columns, gathers, addresses }: Layout,
  unused: Set<Column>,
): (row: Row) => FileRow {
  const ordered = columns.toSorted((a, b) => a.rank - b.rank);
  return (row) => {
    const [cells, gathered] = [{} as Cells, [] as Cell[]];
    for (const column of row.values.length > 0 ? ordered : []) {
      const { field, heading, at } = column;
      const written = field && addresses?.has(field) ? addressIn(row, at) : row.values[at];
      const value = written?.trim();
      if (!written || !value) continue;
      if (field === null) {
        if (!EMPTY.test(value)) unused.add(column);
      } else if (gathers?.has(field)) gathered.push({ field, heading, value });
      else if (NULLABLE.test(field) && /^(null|none|\\N)$/i.test(value)) continue;
      // An apostrophe marks a cell as exact text, its trailing space included.
      else if (cells[field] === undefined)
        cells[field] = value.startsWith("'") ? written.trimStart() : value;
      else if (cells[field] !== value) unused.add(column);
    }
    return { line: row.line, cells, gathered, problem: row.problem };
  };
}

export function addressIn({ values, links }: Row, at: number): string {
  const [text = '', link] = [values[at], links?.[at]];
  // A text that spells an address out is what its author sees, unless it is cut short.
  return link && !/^https?:\/\/[^\s…]+(?<!\.\.\.)$/i.test(text.trim()) ? link : text;
}
