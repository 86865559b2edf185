import { Backlog } from './backlog';
import { MOST_COLUMNS, type Row, tooManyColumns } from './grid';
import { UnreadableFileError } from './unreadable';

/** In place, since `replaceAll` takes half a second over a cell of nothing but quotation marks. */
function undouble(text: string): string {
  if (!text.includes('"')) return text;
  const bytes = Buffer.from(text);
  let length = 0;
  for (let at = 0; at < bytes.length; at += bytes[at] === QUOTE ? 2 : 1) {
    bytes[length++] = bytes[at] ?? 0;
  }
  return bytes.toString('utf8', 0, length);
}

function countBreaks(text: string, start: number, end: number): number {
  let count = 0;
  for (let at = start; at < end; at++) {
    if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) count++;
  }
  return count;
}

const QUOTE = 0x22;

const endsLine = (text: string, at: number): boolean =>
  at === text.length || text[at] === '\n' || text[at] === '\r';

/**
 * Cuts text into rows of cells. A library's parser makes an object for every empty row and every
 * cell, so that a small file of line breaks or commas takes it minutes, or all memory.
 */
export class CsvSplitter {
  private line = 1;
  private readonly backlog = new Backlog();
  private readonly blanks: RegExp;
  private readonly bare: RegExp;
  /** Spaces may stand before a quoted cell, but a tab may be the delimiter. */
  private readonly opening = / *"/y;

  constructor(private readonly delimiter: string) {
    // DOS ends files with ^Z.
    this.blanks = new RegExp(`[ \\t\\u00a0\\x1a${delimiter}]*`, 'y');
    this.bare = new RegExp(`[^\\r\\n${delimiter}]*`, 'y');
  }

  /** The rows that `piece` completes. */
  write(piece: string): Row[] {
    return this.backlog.add(piece) ? this.readRows() : [];
  }

  end(): Row[] {
    this.backlog.add('\n');
    const rows = this.readRows();
    if (this.backlog.text) throw this.unclosed('has');
    return rows;
  }

  private readRows(): Row[] {
    // The next piece may begin with the rest of a line break.
    const { text } = this.backlog;
    const whole = text.endsWith('\r') ? text.slice(0, -1) : text;
    const rows: Row[] = [];
    let at = 0;
    for (let next = 0; next >= 0; next = this.readRow(whole, at, rows)) at = next;
    if (!this.backlog.drop(at)) throw this.unclosed('is over 2 MB, or has');
    return rows;
  }

  /** Where the next row starts, or -1 if this one is not whole yet. */
  private readRow(text: string, start: number, rows: Row[]): number {
    let at = this.skipBlanks(text, start);
    const values: string[] = [];
    if (!endsLine(text, at)) {
      for (at = start; values.length < MOST_COLUMNS; at++) {
        at = this.readCell(text, at, values);
        if (at < 0) return -1;
        if (text[at] !== this.delimiter) break;
      }
      // A spreadsheet may save thousands of empty cells after the last real one.
      at = this.skipBlanks(text, at);
      if (!endsLine(text, at)) throw tooManyColumns(this.line);
    }
    if (at === text.length) return -1;
    if (values.some((cell) => cell.trim())) rows.push({ line: this.line, values });
    this.line += 1 + countBreaks(text, start, at);
    return at + (text.startsWith('\r\n', at) ? 2 : 1);
  }

  private skipBlanks(text: string, start: number): number {
    this.blanks.lastIndex = start;
    this.blanks.test(text);
    return this.blanks.lastIndex;
  }

  /** Where the cell ends, or -1 if it is not whole yet. */
  private readCell(text: string, start: number, values: string[]): number {
    this.opening.lastIndex = start;
    const from = this.opening.test(text) ? this.opening.lastIndex : -1;
    let close = from < 0 ? -1 : text.indexOf('"', from);
    while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
    if (from >= 0 && close < 0) return -1;

    const tail = from < 0 ? start : close + 1;
    this.bare.lastIndex = tail;
    this.bare.test(text);
    const after = text.slice(tail, this.bare.lastIndex);
    const quoted = from < 0 ? undefined : undouble(text.slice(from, close));
    // With more text after them, the quotation marks were part of the value.
    values.push(quoted === undefined ? after : after.trim() ? `"${quoted}"${after}` : quoted);
    return this.bare.lastIndex;
  }

  private unclosed(cause: string): UnreadableFileError {
    return new UnreadableFileError(
      `The row on line ${this.line} ${cause} a quotation mark that is not closed`,
    );
  }
}
