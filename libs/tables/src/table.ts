export const MOST_COLUMNS = 500;
/** Of one row, entry or value, in characters. */
export const LONGEST_ROW = 2 * 1024 * 1024;
const LONGEST_HEADING = 200;

/** A file that cannot be read at all. The message is meant for whoever sent it. */
export class UnreadableFileError extends Error {}

export interface Row {
  line: number;
  values: string[];
  /** In a workbook, where each cell's hyperlink leads. */
  links?: (string | undefined)[];
  problem?: string;
}

/** A file of any kind, as rows under headings. */
export interface Table {
  kind: string;
  /** They are "Column 1" and so on where the file has none. */
  headings: string[];
  /** Other sheets, tables or lists that hold something. */
  leftOut: string[];
  /** From the start each time, in small batches. Empty rows are passed over. */
  rows(): AsyncIterable<Row[]>;
}

/** A file that can be read from its start more than once, in pieces. */
export type Source<Piece> = () => AsyncIterable<Piece> | Iterable<Piece>;

/** A kind of text file other than CSV and JSON. */
export interface Dialect {
  recognises(start: string): boolean;
  read(text: Source<string>, options: ReadOptions): Table | Promise<Table>;
}

/** What the caller expects of a file, which is how its rows are found. */
export interface ReadOptions {
  /** 2 for a heading that the rows cannot do without, 1 for another known one, and else 0. */
  weigh: (heading: string) => number;
  /** Whether a cell shows that its row is no header. */
  isData: (cell: string) => boolean;
  mostRows: number;
  encoding?: string;
  dialects?: Dialect[];
  signal?: AbortSignal;
}

/** Letter case, spacing and punctuation do not tell headings apart. */
export function headingOf(text: string): string {
  return text
    .slice(0, LONGEST_HEADING)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export function nameColumn(written: string | undefined, at: number): string {
  return written?.trim().slice(0, LONGEST_HEADING) || `Column ${at + 1}`;
}

export const countLineBreaks = (text: string): number => text.match(/\r\n?|\n/g)?.length ?? 0;

export function tooManyColumns(line: number): UnreadableFileError {
  return new UnreadableFileError(`The file has more than ${MOST_COLUMNS} columns, by line ${line}`);
}

export function checkRowCount(rows: number, mostRows: number): void {
  if (rows > mostRows)
    throw new UnreadableFileError(`The file has more than ${mostRows.toLocaleString('en')} rows`);
}

/** A row that names its own columns. */
export type Entry = Omit<Row, 'values'> & { cells: [heading: string, value: string][] };

/** Reads all entries once, as any of them may bring a new heading. */
export async function tableOfEntries(
  kind: string,
  entries: Source<Entry[]>,
  mostRows: number,
): Promise<Table> {
  const places = new Map<string, number>();
  const toRow = ({ line, cells, problem }: Entry): Row => {
    const values: string[] = [];
    for (const [heading, value] of cells) {
      if (!places.has(heading)) places.set(heading, places.size);
      if (places.size > MOST_COLUMNS) throw tooManyColumns(line);
      values[places.get(heading) ?? 0] = value;
    }
    return { line, values, problem };
  };
  async function* rows(): AsyncIterable<Row[]> {
    for await (const batch of entries()) yield batch.map(toRow);
  }
  let count = 0;
  for await (const batch of rows()) checkRowCount((count += batch.length), mostRows);
  return { kind, headings: [...places.keys()].map(nameColumn), leftOut: [], rows };
}
