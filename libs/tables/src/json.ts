import { createScanner, parse, type ParseError } from 'jsonc-parser';
import { setImmediate as nextTurn } from 'node:timers/promises';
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
/** An entry is parsed in one step, which no visitor should wait long for. */
const MOST_VALUES = 100_000;
const MOST_PATHS = 1000;
const CHARACTERS_A_TURN = 32 * 1024;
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
  commas: number;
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
  let text = '';
  for await (const piece of source())
    if ((text += piece).length > LONGEST_FILE)
      throw new UnreadableFileError('The JSON is over 400 MB. Split it, or convert it to CSV');

  const groups = await groupsIn(text, options);
  const isList = ({ path }: Group): boolean => path.includes('[]');
  const found = groups.filter(({ hasEssential }) => hasEssential);
  const [best, ...others] = found
    .filter(({ path }) => !path.endsWith('*') || !found.some(isList))
    .sort((a, b) => b.knownKeys - a.knownKeys || b.spans.length - a.spans.length);
  // With none, the caller can still say which column is missing, or that the list is empty.
  const { path = '', spans = [] } = best ?? groups.find(isList) ?? groups[0] ?? {};
  const hasKeys = path.endsWith('*') && spans.some(({ key = '' }) => !WRAPPER.test(key));

  const perBatch = Math.ceil((spans.length * CHARACTERS_A_TURN) / text.length);
  async function* entries(): AsyncIterable<Entry[]> {
    for await (const batch of inBatches(spans, options.signal, perBatch))
      yield batch.map((span) => entryAt(text, span, hasKeys));
  }
  const apart = others.filter((other) => !other.path.startsWith(path) && isList(other));
  return {
    ...(await tableOfEntries('json', entries, options.mostRows)),
    leftOut: apart.filter((other) => !path.startsWith(other.path)).map(({ path }) => path.slice(1)),
  };
}

/** Finds where the objects are, without building them. The text may hold several documents. */
async function groupsIn(text: string, { weigh, isData, mostRows }: ReadOptions): Promise<Group[]> {
  const groups = new Map<string, Group>();
  /** The lists and objects that have begun. An object's `key` is its latest. */
  const open: {
    closer: string;
    path: string;
    key?: string;
    span?: Span;
    group?: Group;
    commasBefore?: number;
  }[] = [];
  const scanner = createScanner(text, true);
  const line = (): number => scanner.getTokenStartLine() + 1;
  let [count, commas, previous, lastString, pauseAt] = [0, 0, '', '', 0];

  const groupAt = (path: string): Group => {
    const group = groups.get(path) ?? { path, spans: [], knownKeys: 0, hasEssential: false };
    if (groups.size < MOST_PATHS) groups.set(path, group);
    return group;
  };
  const pathOfNext = (anyKey = false): string => {
    const { path = '', key, closer } = open.at(-1) ?? {};
    if (key === undefined) return closer ? `${path}[]` : '';
    return `${path}.${anyKey && !path.includes('[]') ? '*' : key.slice(0, 200)}`;
  };
  const add = (start: number) => {
    const group = groupAt(pathOfNext(true));
    const span = {
      start,
      end: scanner.getPosition(),
      line: line(),
      key: open.at(-1)?.key,
      commas: 0,
    };
    group.spans.push(span);
    checkRowCount(++count, mostRows);
    return { group, span };
  };
  const credit = (group: Group | undefined, weight: number): void => {
    if (!group || weight === 0) return;
    group.knownKeys++;
    group.hasEssential ||= weight === 2;
  };

  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const at = scanner.getTokenOffset();
    const [sign, top] = [text.charAt(at), open.at(-1)];
    if (sign === '{')
      open.push({ closer: '}', path: pathOfNext(), commasBefore: commas, ...add(at) });
    else if (sign === ',') commas++;
    else if (sign === '[') open.push({ closer: ']', path: pathOfNext() });
    else if (sign === ':' && top?.group) credit(top.group, weigh((top.key = lastString)));
    else if (sign === '}' || sign === ']') {
      if (open.pop()?.closer !== sign)
        throw new UnreadableFileError(`The JSON is broken on line ${line()}`);
      if (top?.span) [top.span.end, top.span.commas] = [at + 1, commas - (top.commasBefore ?? 0)];
      else if (previous === '[') groupAt(`${String(top?.path)}[]`);
    } else if (sign === '"') {
      lastString = scanner.getTokenValue();
      // A lone document may list addresses, or map keys to them.
      const isOwnValue = open.length === 1 && (previous === ':' || top?.closer === ']');
      if (isOwnValue && groupAt('').spans.length < 2)
        credit(add(at).group, isData(lastString) && weigh(top?.key ?? '') === 0 ? 2 : 0);
    }
    if (open.length > DEEPEST)
      throw new UnreadableFileError(`The JSON is nested too deeply on line ${line()}`);
    previous = sign;
    if (at > pauseAt) pauseAt = await nextTurn(at + CHARACTERS_A_TURN);
  }
  if (open.length > 0) throw new UnreadableFileError('The JSON is cut short');
  return [...groups.values()];
}

function entryAt(
  text: string,
  { start, end, line, commas, key = '' }: Span,
  hasKey: boolean,
): Entry {
  if (end - start > LONGEST_ROW || commas >= MOST_VALUES)
    throw new UnreadableFileError(
      `The JSON entry on line ${line} is over 2 MB, or has over 100,000 values`,
    );
  const errors: ParseError[] = [];
  const value = parse(text.slice(start, end), errors, { allowTrailingComma: true }) as
    object | string;
  if (errors.length > 0) return { line, cells: [], problem: 'The entry is not valid JSON' };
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
