import { findHeader, guessHeader, HEADER_WITHIN_ROWS, tableUnder } from '../header';
import { inBatches } from '../pacing';
import { type ReadOptions, type Row, type Source, type Table, UnreadableFileError } from '../table';
import { readSharedStrings, readStyles } from './cell-text';
import { MOST_UNPACKED_BYTES, Package, relationId, tooLarge } from './package';
import { readSheet } from './sheet';

const USUAL_PATH = 'xl/workbook.xml';
const MOST_SHEETS = 200;
/** What the cells may take in memory. One long text can fill a million of them. */
const MOST_HELD = 80 * 1024 * 1024;

interface Sheet {
  name: string;
  rows: Row[];
}

/** The first sheet of an .xlsx file that has a known header, or else the first that holds anything. */
export async function readWorkbook(source: Source<Buffer>, options: ReadOptions): Promise<Table> {
  const { signal } = options;
  const sheets = await readSheets(source, signal).catch((error: unknown) => {
    if (error instanceof UnreadableFileError || signal?.aborted) throw error;
    throw new UnreadableFileError(
      'The file is an archive, but no .xlsx workbook that can be read. Save it as CSV and try again.',
    );
  });
  const top = ({ rows }: Sheet): Row[] => rows.slice(0, HEADER_WITHIN_ROWS);
  const sheet = sheets.find((each) => findHeader(top(each), options)) ?? sheets[0];
  if (!sheet) throw new UnreadableFileError('The workbook is empty');
  const header = findHeader(top(sheet), options) ?? guessHeader(top(sheet), options);
  return {
    ...tableUnder(header, 'xlsx', () => inBatches(sheet.rows, signal)),
    leftOut: sheets.filter((each) => each !== sheet).map(({ name }) => `sheet ${name}`),
  };
}

/** Those that hold something, the hidden ones last. */
async function readSheets(
  source: Source<Buffer>,
  signal: AbortSignal | undefined,
): Promise<Sheet[]> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const bytes of source()) {
    if ((size += bytes.length) > MOST_UNPACKED_BYTES) throw tooLarge();
    pieces.push(bytes);
  }
  const file = await Package.open(Buffer.concat(pieces), signal);
  const parts = [...(await file.relations('')).values()];
  const workbook = parts.find(({ type }) => type === 'officeDocument')?.target ?? USUAL_PATH;
  const relations = await file.relations(workbook);
  const pathOf = (kind: string): string =>
    [...relations.values()].find(({ type }) => type === kind)?.target ?? '';
  const listed: { name: string; path: string; hidden: boolean }[] = [];
  let epoch: 1900 | 1904 = 1900;
  await file.read(workbook, {
    open(tag, attributes) {
      const { name = '', state = 'visible', date1904 } = attributes;
      if (date1904 === '1' || date1904 === 'true') epoch = 1904;
      if (tag !== 'sheet') return;
      const path = relations.get(relationId(attributes))?.target ?? '';
      if (
        listed.push({ name: name.slice(0, 100), path, hidden: state !== 'visible' }) > MOST_SHEETS
      ) {
        throw new UnreadableFileError(`The workbook has more than ${MOST_SHEETS} sheets`);
      }
    },
  });
  if (listed.length === 0) throw new Error('No workbook');

  let held = 0;
  const spend = (more: number): void => {
    if ((held += more) > MOST_HELD) throw tooLarge();
  };
  const strings = await readSharedStrings(file, pathOf('sharedStrings'), spend);
  const book = {
    file,
    strings,
    spend,
    numberText: await readStyles(file, pathOf('styles'), epoch),
  };
  const sheets: Sheet[] = [];
  for (const { name, path } of listed.sort((a, b) => Number(a.hidden) - Number(b.hidden))) {
    sheets.push({ name, rows: await readSheet(book, path) });
  }
  return sheets.filter(({ rows }) => rows.length > 0);
}
