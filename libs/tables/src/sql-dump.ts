import { sqlTokens, type Token } from './sql-tokens';
import {
  type Dialect,
  type Entry,
  MOST_COLUMNS,
  tableOfEntries,
  tooManyColumns,
  UnreadableFileError,
} from './table';

const STATEMENT =
  /^[ \t]{0,20}(?:(?:INSERT|REPLACE)(?: IGNORE)? INTO\s|CREATE TABLE\s|-- (?:MySQL|MariaDB|phpMyAdmin|Adminer)\b)/im;
const NOT_A_COLUMN = /^(primary|unique|key|index|fulltext|spatial|constraint|foreign|check)$/i;
const MOST_TABLES = 200;

interface Wanted {
  table: RegExp;
  /** For a dump that names none. */
  columns: string[];
}

/** The rows of one table in a MySQL dump. The dump is only read: nothing in it is run. */
export function sqlDump(wanted: Wanted): Dialect {
  return {
    recognises: (start) => /^(--|#|\/\*|[a-z]+ )/i.test(start.trimStart()) && STATEMENT.test(start),
    async read(text, { mostRows }) {
      const others = new Set<string>();
      async function* entries(): AsyncIterable<Entry[]> {
        const reader = new DumpReader(wanted, others);
        for await (const tokens of sqlTokens(text))
          yield tokens.flatMap((token) => reader.read(token) ?? []);
        if (reader.depth > 0) throw new UnreadableFileError('The dump is cut short');
      }
      const table = await tableOfEntries('sql', entries, mostRows);
      const leftOut = [...others].map((name) => `table ${name}`);
      if (table.headings.length > 0) return { ...table, leftOut };
      throw new UnreadableFileError(
        leftOut.length > 0
          ? `The dump has no rows in the table that is needed, only in ${leftOut.slice(0, 5).join(', ')}`
          : 'The dump has no rows: no INSERT statement in it can be read',
      );
    },
  };
}

/** Follows statements of the form `VERB … table (list) VALUES (list), (list);`. */
class DumpReader {
  depth = 0;
  private verb = '';
  private table = '';
  private inValues = false;
  private named: string[] | undefined;
  private readonly created = new Map<string, string[]>();
  /** The first few tokens of each item of the list in brackets. */
  private items: Token[][] = [];
  private line = 0;

  constructor(
    private readonly wanted: Wanted,
    private readonly others: Set<string>,
  ) {}

  read(token: Token): Entry | undefined {
    const sign = token.kind === 'sign' ? token.value : '';
    if (sign === '(' && this.depth++ === 0) {
      [this.items, this.line] = [[[]], token.line];
    } else if (sign === ')' && this.depth > 0 && --this.depth === 0) {
      return this.endList();
    } else if (this.depth === 0) {
      this.readOutside(token, sign);
    } else if (sign === ',' && this.depth === 1) {
      if (this.items.push([]) > MOST_COLUMNS) throw tooManyColumns(token.line);
    } else {
      const item = this.items.at(-1) ?? [];
      if (item.length < 3) item.push(token);
    }
    return undefined;
  }

  private readOutside({ kind, value, line }: Token, sign: string): void {
    if (sign === ';')
      [this.verb, this.table, this.inValues, this.named] = ['', '', false, undefined];
    else if (sign) return;
    else if (!this.verb) this.verb = value.toUpperCase();
    else if (kind === 'word' && /^values?$/i.test(value) && !this.inValues) this.inValues = true;
    else if (!this.inValues) this.table = value.slice(0, 200).replace(/^.*\./, '');
    // The brackets after ON DUPLICATE KEY UPDATE hold no rows.
    else if (/^(on|as)$/i.test(value)) this.verb = 'DONE';
    else if (/^(INSERT|REPLACE)$/.test(this.verb))
      throw new UnreadableFileError(`The dump has text between its rows on line ${line}`);
  }

  private endList(): Entry | undefined {
    const isWanted = this.wanted.table.test(this.table);
    const firsts = this.items.flatMap((item) => item[0] ?? []);
    if (this.verb === 'CREATE' && isWanted && this.created.size < MOST_TABLES) {
      const columns = firsts.filter(
        ({ kind, value }) => kind !== 'word' || !NOT_A_COLUMN.test(value),
      );
      this.created.set(
        this.table,
        columns.map(({ value }) => value),
      );
    }
    if (this.verb !== 'INSERT' && this.verb !== 'REPLACE') return undefined;
    if (!this.inValues) this.named = firsts.map(({ value }) => value);
    else if (isWanted)
      return this.toEntry(this.named ?? this.created.get(this.table) ?? this.wanted.columns);
    else if (this.others.size < MOST_TABLES) this.others.add(this.table);
    return undefined;
  }

  private toEntry(columns: string[]): Entry {
    const values = this.items.map(valueOf);
    const expression = columns[values.indexOf(undefined)];
    const problem =
      values.length === columns.length
        ? expression && `${expression} is an expression, not a value`
        : `The row has ${values.length} values, but the table has ${columns.length} columns`;
    return { line: this.line, cells: columns.map((name, at) => [name, values[at] ?? '']), problem };
  }
}

function valueOf(tokens: Token[]): string | undefined {
  // A word such as _binary or _utf8mb4 may stand before a value.
  const [token, ...more] =
    tokens.length > 1 && tokens[0]?.value.startsWith('_') ? tokens.slice(1) : tokens;
  if (!token || more.length > 0) return undefined;
  if (token.kind !== 'word') return token.value;
  if (/^0x[\da-f]*$/i.test(token.value)) return Buffer.from(token.value.slice(2), 'hex').toString();
  return /^null$/i.test(token.value) ? '' : token.value;
}
