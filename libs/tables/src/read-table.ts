import { readCsv } from './csv';
import { withoutFence } from './fence';
import { inPieces } from './pacing';
import { type ReadOptions, type Source, type Table, UnreadableFileError } from './table';
import { decode, EncodingError, encodingOf } from './text';

/** The characters by which a text's kind and header are told. */
const START_LENGTH = 64 * 1024;
const ZIP = '504b0304';

/** By the first bytes, in hexadecimal. */
const REFUSED = Object.entries({
  d0cf11e0:
    'The file is an old or password-protected workbook (.xls). Save it as CSV or .xlsx and try again.',
  '1f8b': 'The file is compressed. Unpack it and try again.',
  fffe0000: 'The file has the encoding UTF-32. Save it as "CSV UTF-8" and try again.',
  '0000feff': 'The file has the encoding UTF-32. Save it as "CSV UTF-8" and try again.',
});

const JSON_START = /^\s*(\{\s*["}/]|\[\s*[{\]"/])/;
/** Two lines of `name: value`, or one that starts a list or gives an address. */
const YAML_START =
  /^(?:\s*(?:#.*|---)\n)*\s*(?:- +[\w"'-]+: |[\w"'/.-]+:(?: +["']?https?:| *\r?\n\s+(?:- +)?[\w"'/.-]+:\s))/;

/** The one reader of files. It goes by their content, never by a name or a declared type. */
export async function readTable(
  file: Source<Buffer>,
  options: ReadOptions,
): Promise<Table & { encoding?: string }> {
  const bytes = () => inPieces(file(), options.signal);
  for await (const start of bytes()) {
    const signature = start.toString('hex', 0, 4);
    const refusal = REFUSED.find(([first]) => signature.startsWith(first));
    if (refusal) throw new UnreadableFileError(refusal[1]);
    // The readers of workbooks and JSON are loaded on first use, as most processes need neither.
    if (signature === ZIP)
      return (await import('./workbook/workbook')).readWorkbook(bytes, options);
    const encoding = encodingOf(start, options.encoding);
    return { ...(await readText(decode(bytes, encoding), { ...options, encoding })), encoding };
  }
  throw new UnreadableFileError('The file is empty');
}

async function readText(
  whole: Source<string>,
  options: ReadOptions & { encoding: string },
): Promise<Table> {
  const text = withoutFence(whole, await startOf(whole));
  const start = await startOf(text);
  // UTF-16 with no byte-order mark is valid UTF-8, with a NUL beside each letter.
  if (start.slice(0, 4).includes('\0')) throw new EncodingError(1, options.encoding);
  if (JSON_START.test(start)) return (await import('./json')).readJson(text, options);
  const dialect = options.dialects?.find((each) => each.recognises(start));
  if (dialect) return dialect.read(text, options);
  if (
    YAML_START.test(
      start
        .slice(0, 2000)
        .replaceAll('\r', '')
        .replace(/\n\s*\n/g, '\n'),
    )
  )
    throw new UnreadableFileError('The file is YAML. Convert it to JSON or CSV and try again.');
  return readCsv(text, start, options);
}

async function startOf(text: Source<string>): Promise<string> {
  let start = '';
  for await (const piece of text()) if ((start += piece).length >= START_LENGTH) break;
  return start;
}
