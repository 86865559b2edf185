import {
  headingOf,
  nameColumn,
  type ReadOptions,
  type Row,
  type Source,
  type Table,
} from './table';

/** Rows that are searched for the header, as a title may stand above it. */
export const HEADER_WITHIN_ROWS = 30;

interface Header {
  /** Rows up to this line are not data. */
  line: number;
  cells: string[];
  /** Of two readings of a file, the one with the larger score is right. */
  score: number;
}

const hasData = ({ values, links = [] }: Row, options: ReadOptions): boolean =>
  links.some(Boolean) || values.some((cell) => options.isData(cell));

/** The row with the most known headings, among them one that the rows cannot do without. */
export function findHeader(rows: Row[], options: ReadOptions): Header | undefined {
  let best: Header | undefined;
  let belowData = false;
  for (const row of rows) {
    const isData = hasData(row, options);
    belowData ||= isData;
    const weights = isData ? [] : row.values.map((cell) => options.weigh(cell));
    if (!weights.includes(2)) continue;
    const score =
      weights.filter(Boolean).length + row.values.filter((cell) => cell.trim()).length / 1000;
    // Of equals, the upper one is a title, unless the lower one is the header again.
    const winsTie = !belowData && best?.cells.join() !== row.values.join();
    if (!best || score > best.score || (score === best.score && winsTie)) {
      best = { line: row.line, cells: row.values, score };
    }
  }
  return best;
}

/** For a file with no known heading: the row above its data if that is as wide, or else no header. */
export function guessHeader(rows: Row[], options: ReadOptions): Header {
  const first = Math.max(
    0,
    rows.findIndex((row) => hasData(row, options)),
  );
  const width = Math.max(0, ...rows.slice(first).map(({ values }) => values.length));
  const above = rows.slice(0, first);
  const last = above.at(-1);
  if (last && last.values.filter((cell) => cell.trim()).length > 1) {
    return { line: last.line, cells: last.values, score: 0 };
  }
  // What looks like a mistyped address is a row to report, not a title.
  const start =
    above.find(({ values: [cell = ''] }) => /^\S+\.\S+$/.test(cell.trim().slice(0, 2000))) ??
    rows[first];
  return {
    line: (start?.line ?? 1) - 1,
    cells: Array<string>(width).fill(''),
    score: 0,
  };
}

export function tableUnder({ line, cells }: Header, kind: string, batches: Source<Row[]>): Table {
  const named = cells.some(Boolean);
  const headings = cells.map(headingOf);
  // As in two exports that were pasted together.
  const isHeader = ({ values }: Row): boolean =>
    named && headings.every((heading, at) => headingOf(values[at] ?? '') === heading);
  const checked = (row: Row): Row =>
    row.values.slice(cells.length).some((value) => value.trim())
      ? {
          ...row,
          problem: `The row has ${row.values.length} cells, but the ${named ? 'header has' : 'first rows have'} ${cells.length}`,
        }
      : row;
  return {
    kind,
    headings: cells.map(nameColumn),
    leftOut: [],
    async *rows() {
      for await (const batch of batches())
        yield batch.filter((row) => row.line > line && !isHeader(row)).map(checked);
    },
  };
}
