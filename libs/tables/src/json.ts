import { parse, printParseErrorCode, visit } from 'jsonc-parser';
import { MAX_DEPTH } from './json-depth';
import { inBatches } from './pacing';
import {
  checkRowCount,
  type Entry,
  LONGEST_ROW,
  type ReadOptions,
  type Source,
  type Table,
  tableOfEntries,
  UnreadableFileError,
} from './table';

/** In characters. The text is held whole, and Node's strings end at 512 MB. */
const LONGEST_FILE = 400 * 1024 * 1024;
/** With room for an API's wrapping around its entries. */
const DEEPEST = MAX_DEPTH + 8;
const DEEPEST_COLUMN = 3;
const MOST_PATHS = 1000;
/** Keys whose objects are values, and not further columns. */
const WHOLE = /^(details|domain_settings)$/;
/** Keys that name no entry. YOURLS numbers its links as `link_1`. */
const WRAPPER = /^(data|result|meta|link|link_\d+)$/;

/** Where a value is in the text. */
interface Span {
  start: number;
  end: number;
  line: number;
  key: string | undefined;
}

/** The values at one path, in which `[]` stands for any place in a list, and `.*` for any key. */
interface Group {
  path: string;
  spans: Span[];
  knownKeys: number;
  hasEssential: boolean;
}

/** Reads a list of entries wherever an API has wrapped it, one entry to a line, or entries under their keys. */
export async function readJson(source: Source<string>, options: ReadOptions): Promise<Table> {
  // As a list, it may hold several documents.
  let text = '[';
  for await (const piece of source())
    if ((text += piece).length > LONGEST_FILE)
      throw new UnreadableFileError('The JSON is over 400 MB. Split it, or convert it to CSV');
  text += '\n]';

  const groups = groupsIn(text, options);
  const isList = ({ path }: Group): boolean => path.includes('[]');
  const found = groups.filter(({ hasEssential }) => hasEssential);
  const [best, ...others] = found
    .filter(({ path }) => !path.endsWith('*') || !found.some(isList))
    .sort((a, b) => b.knownKeys - a.knownKeys || b.spans.length - a.spans.length);
  // With none, the caller can still say which column is missing, or that the list is empty.
  const { path = '', spans = [] } = best ?? groups.find(isList) ?? groups[0] ?? {};
  const hasKeys = path.endsWith('*') && spans.some(({ key = '' }) => !WRAPPER.test(key));

  async function* entries(): AsyncIterable<Entry[]> {
    for await (const batch of inBatches(spans, options.signal))
      yield batch.map((span) => entryAt(text, span, hasKeys));
  }
  const apart = others.filter((other) => !other.path.startsWith(path) && isList(other));
  return {
    ...(await tableOfEntries('json', entries, options.mostRows)),
    leftOut: apart.filter((other) => !path.startsWith(other.path)).map(({ path }) => path.slice(1)),
  };
}

function groupsIn(text: string, { weigh, isData, mostRows }: ReadOptions): Group[] {
  const groups = new Map<string, Group>();
  /** The lists and objects that have begun. Only an object has a `key`, which is its latest. */
  const open: { path: string; key?: string; span?: Span; group?: Group }[] = [];
  let count = 0;

  const groupAt = (path: string): Group => {
    const group = groups.get(path) ?? { path, spans: [], knownKeys: 0, hasEssential: false };
    if (groups.size < MOST_PATHS) groups.set(path, group);
    return group;
  };
  const pathOfNext = (anyKey = false): string => {
    const { path = '', key } = open.at(-1) ?? {};
    if (key === undefined) return open.length > 1 ? `${path}[]` : '';
    return `${path}.${anyKey && !path.includes('[]') ? '*' : key.slice(0, 200)}`;
  };
  const add = (start: number, length: number, line: number) => {
    const group = groupAt(pathOfNext(true));
    const span = { start, end: start + length, line: line + 1, key: open.at(-1)?.key };
    group.spans.push(span);
    checkRowCount(++count, mostRows);
    return { group, span };
  };
  const begin = (line: number, more = {}): void => {
    if (open.push({ path: pathOfNext(), ...more }) > DEEPEST)
      throw new UnreadableFileError(`The JSON is nested too deeply on line ${line + 1}`);
  };

  visit(
    text,
    {
      onArrayBegin(_start, _length, line) {
        begin(line);
        if (open.length > 1) groupAt(pathOfNext());
      },
      onObjectBegin: (start, length, line) => begin(line, add(start, length, line)),
      onArrayEnd: () => void open.pop(),
      onObjectEnd: (at) => void Object.assign(open.pop()?.span ?? {}, { end: at + 1 }),
      onObjectProperty(key) {
        const { group } = Object.assign(open.at(-1) ?? {}, { key }) as (typeof open)[number];
        if (!group || weigh(key) === 0) return;
        group.knownKeys++;
        group.hasEssential ||= weigh(key) === 2;
      },
      // A lone document may map keys to addresses, or list addresses.
      onLiteralValue(value: unknown, start, length, line) {
        if (typeof value !== 'string' || open.length !== 2 || groupAt('').spans.length > 1) return;
        const { group, span } = add(start, length, line);
        if (!isData(value) || weigh(span.key ?? '') > 0) return;
        group.knownKeys++;
        group.hasEssential = true;
      },
      onError(code, at, _length, line) {
        if (open.length === 1 && printParseErrorCode(code) === 'CommaExpected') return;
        const place = at < text.length - 2 ? `on line ${line + 1}` : 'at its end';
        throw new UnreadableFileError(`The JSON is broken or cut short ${place}`);
      },
    },
    { allowTrailingComma: true },
  );
  return [...groups.values()];
}

function entryAt(text: string, { start, end, line, key = '' }: Span, hasKey: boolean): Entry {
  if (end - start > LONGEST_ROW)
    throw new UnreadableFileError(`The JSON entry on line ${line} is over 2 MB`);
  const value = parse(text.slice(start, end)) as object | string;
  const cells: Entry['cells'] = hasKey ? [['key', key]] : [];
  const flatten = (object: object, prefix: string, depth: number): void => {
    for (const [name, inner] of Object.entries(object) as [string, unknown][]) {
      const isObject = typeof inner === 'object' && inner !== null && !Array.isArray(inner);
      if (isObject && depth < DEEPEST_COLUMN && !WHOLE.test(name))
        flatten(inner, `${prefix}${name}.`, depth + 1);
      else if (typeof inner === 'string') cells.push([prefix + name, inner]);
      else cells.push([prefix + name, inner === null ? '' : JSON.stringify(inner)]);
    }
  };
  flatten(typeof value === 'string' ? { url: value } : value, '', 1);
  return { line, cells };
}
