import { CsvError, Parser } from 'csv-parse';
import { finished } from 'node:stream/promises';
import { promisify } from 'node:util';
import { findHeader, guessHeader, HEADER_WITHIN_ROWS, tableUnder } from './header';
import {
  countLineBreaks,
  LONGEST_ROW,
  MOST_COLUMNS,
  type ReadOptions,
  type Row,
  type Source,
  type Table,
  tooManyColumns,
  UnreadableFileError,
} from './table';

/** The tab is first, so that in a single column a comma is part of the value. */
const DELIMITERS = ['\t', ',', ';', '|'];
/** DOS ends a file with ^Z. */
// eslint-disable-next-line no-control-regex
const isBlank = (cell: string): boolean => /^[\s\x1a]*$/.test(cell);

/** The parser keeps a cell's quotation marks if anything follows them, even a space. */
const unquoted = (cell: string): string =>
  cell.startsWith('"') ? cell.replace(/^"(.*)" +$/s, '$1') : cell;

/** The delimiter is the one that gives the best header. With no header, it is the first that sets the data apart. */
export async function readCsv(
  text: Source<string>,
  start: string,
  options: ReadOptions,
): Promise<Table> {
  const readings = [];
  for (const delimiter of DELIMITERS) {
    const rows = await firstRows(start, delimiter);
    readings.push({ delimiter, rows, header: findHeader(rows, options) });
  }
  const [best] = readings
    .filter(({ header }) => header)
    .sort((a, b) => (b.header?.score ?? 0) - (a.header?.score ?? 0));
  const {
    delimiter = '\t',
    rows = [],
    header = guessHeader(rows, options),
  } = best ?? readings.find((each) => setsDataApart(each, options)) ?? readings[0] ?? {};
  return tableUnder(header, 'csv', () => rowsOf(text, delimiter));
}

/** Takes records as the parser makes them. Its `on_record` is slow, and its `lines` take CRLF in a cell for two. */
class RowParser extends Parser {
  readonly rows: Row[] = [];
  private linesInRows = 0;

  constructor(delimiter: string) {
    super({
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      ltrim: true,
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
    });
    // Errors also reach whoever writes.
    this.on('error', () => undefined);
  }

  /** Where the next row starts. */
  get line(): number {
    return 1 + this.linesInRows + this.info.empty_lines;
  }

  override push(values: string[] | null): boolean {
    if (!values) return true;
    // The parser makes a costly error of each record that is not as wide as its first, so each is the first.
    Object.assign(this.info, { records: 0 });
    const { line } = this;
    this.linesInRows += values.reduce((lines, cell) => lines + countLineBreaks(cell), 1);
    // A spreadsheet may save thousands of empty cells after the last real one.
    if (!values.splice(MOST_COLUMNS).every(isBlank)) throw tooManyColumns(line);
    if (!values.every(isBlank)) this.rows.push({ line, values: values.map(unquoted) });
    return true;
  }
}

async function* rowsOf(text: Source<string>, delimiter: string): AsyncIterable<Row[]> {
  const parser = new RowParser(delimiter);
  const write = promisify((piece: string, done: (error: unknown) => void) =>
    parser.write(piece, done),
  );
  const unclosed = (cause: string) =>
    new UnreadableFileError(
      `The row on line ${parser.line} ${cause} a quotation mark that is not closed`,
    );
  try {
    let rowLength = 0;
    for await (const piece of text()) {
      const { line } = parser;
      await write(piece);
      rowLength = parser.line === line ? rowLength + piece.length : 0;
      if (rowLength > LONGEST_ROW) throw unclosed('is over 2 MB, or has');
      yield parser.rows.splice(0);
    }
    await finished(parser.end(), { readable: false });
    yield parser.rows;
  } catch (error) {
    throw error instanceof CsvError ? unclosed('has') : error;
  }
}

async function firstRows(start: string, delimiter: string): Promise<Row[]> {
  const rows: Row[] = [];
  try {
    // Line by line, so that a broken row spares those above it.
    for await (const batch of rowsOf(() => start.split(/(?<=\n)(?=[^\r\n])/, 1000), delimiter))
      if (rows.push(...batch) >= HEADER_WITHIN_ROWS) break;
  } catch (error) {
    // Perhaps only with this delimiter. If not, reading all rows will say so.
    if (!(error instanceof UnreadableFileError)) throw error;
  }
  return rows.slice(0, HEADER_WITHIN_ROWS);
}

function setsDataApart(
  { rows, delimiter }: { rows: Row[]; delimiter: string },
  { isData }: ReadOptions,
): boolean {
  const data = rows.filter(({ values }) => values.some(isData));
  const split = data.filter(({ values }) => {
    const at = values.findIndex(isData);
    // In a map's address, a comma stands between two numbers.
    const isCoordinate =
      delimiter === ',' &&
      /\d\.\d+$/.test(values[at]?.slice(-30) ?? '') &&
      /^-?\d+\.\d/.test(values[at + 1] ?? '');
    return values.length > 1 && !isCoordinate;
  });
  return split.length > data.length / 2;
}
