import { NO_VALUE } from '../cells';
import { MOST_COLUMNS, type Row, tooManyColumns } from '../table';
import { type NumberText, Runs, unescapeText } from './cell-text';
import { type Attributes, type Package, relationId } from './package';

export interface Book {
  file: Package;
  strings: string[];
  numberText: NumberText;
  /** Counts memory against the workbook's limit. */
  spend: (size: number) => void;
}

/** The rows that hold something. They are kept in memory, as their hyperlinks come after them. */
export async function readSheet(
  { file, strings, numberText, spend }: Book,
  path: string,
): Promise<Row[]> {
  const relations = await file.relations(path);
  const rows = new Map<number, Row>();
  const runs = new Runs();
  let [line, column, stored, formula] = [0, -1, '', ''];
  let cell: Attributes = {};
  let lacksValue = false;

  const put = (list: 'values' | 'links', text: string, [atLine, at]: [number, number]): void => {
    if (at >= MOST_COLUMNS) throw tooManyColumns(atLine);
    const row = rows.get(atLine) ?? { line: atLine, values: [] };
    const cells = (row[list] ??= []);
    spend(text.length + 16 * Math.max(1, at + 1 - cells.length) + (cells.length === 0 ? 200 : 0));
    while (cells.length < at) cells.push('');
    cells[at] = text;
    rows.set(atLine, row);
  };
  const textOf = ({ t: type = 'n', s: style }: Attributes): string => {
    if (type === 's') return strings[Number(stored)] ?? '';
    if (type === 'b') return String(stored === '1');
    return type === 'n' ? numberText(stored, Number(style)) : runs.take() + unescapeText(stored);
  };
  const addLink = ({ ref = '', location }: Attributes, target: string): void => {
    const [from = '', to = from] = ref.split(':', 2);
    const [[top, left], [bottom, right]] = [placeOf(from), placeOf(to)];
    // Excel keeps an address's fragment apart.
    const address = location && !target.includes('#') ? `${target}#${location}` : target;
    for (let atLine = top; atLine <= Math.min(bottom, line); atLine++) {
      for (let at = left; at <= right && at < (rows.get(atLine)?.values.length ?? 0); at++)
        put('links', address, [atLine, at]);
      spend(8);
    }
  };

  await file.read(path, {
    open(name, attributes) {
      runs.open(name);
      if (name === 'row') {
        [line, column] = [Number(attributes.r) || line + 1, -1];
      } else if (name === 'c') {
        [cell, stored, formula, lacksValue] = [attributes, '', '', false];
        column = attributes.r ? placeOf(attributes.r)[1] : column + 1;
      } else if (name === 'hyperlink') {
        const target = relations.get(relationId(attributes))?.target;
        if (target) addLink(attributes, target);
      }
    },
    close(name, text) {
      runs.close(name, text);
      // Only a formula for text can have an empty value.
      if (name === 'v') [stored, lacksValue] = [text, lacksValue && cell.t !== 'str'];
      else if (name === 'f') [formula, lacksValue] = [text, true];
      // A list that has grown keeps spare room, several times that of a short row.
      const ended = name === 'row' && rows.get(line);
      if (ended) ended.values = ended.values.slice();
      if (name !== 'c') return;
      const link = /^HYPERLINK\("((?:[^"]|"")+)"\s*[,)]/i
        .exec(formula.slice(0, 8192))?.[1]
        ?.replaceAll('""', '"');
      const value = textOf(cell) || (link ?? (lacksValue ? NO_VALUE : ''));
      if (value.trim()) put('values', value, [line, column]);
      if (link) put('links', link, [line, column]);
    },
  });
  return [...rows.values()];
}

/** `B7` is line 7, and column 1 counted from 0. */
function placeOf(reference: string): [line: number, column: number] {
  const [, letters = 'A', digits] = /^\$?([A-Z]{1,3})\$?(\d+)$/.exec(reference) ?? [];
  const column = Array.from(letters).reduce(
    (sum, letter) => sum * 26 + letter.charCodeAt(0) - 64,
    0,
  );
  return [Number(digits), column - 1];
}
