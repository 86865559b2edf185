import { type ByteSource, paced } from './byte-source';
import { openCsv } from './csv-grid';
import { decode, encodingOf, type TextSource } from './decode';
import type { Dialect, Grid, Hints } from './grid';
import { openJson } from './json-grid';
import { withoutPreamble } from './preamble';
import { UnreadableFileError } from './unreadable';

const START_LENGTH = 64 * 1024;

/** By the first bytes, in hexadecimal. */
const REFUSED = Object.entries({
  d0cf11e0:
    'The file is an old or password-protected workbook (.xls). Save it as CSV or .xlsx and try again.',
  '1f8b': 'The file is compressed. Unpack it and try again.',
});

export interface Opening {
  encoding?: string;
  dialects?: Dialect[];
  /** Ends the reading, wherever it is. */
  signal?: AbortSignal;
}

/** The one reader of files. It goes by their content, never by a name or a declared type. */
export async function openGrid(
  file: ByteSource,
  hints: Hints,
  { encoding: declared, dialects = [], signal }: Opening = {},
): Promise<Grid & { encoding?: string }> {
  const source: ByteSource = () => paced(file(), signal);
  let signature = '';
  for await (const bytes of source()) {
    signature = bytes.toString('hex', 0, 4);
    break;
  }
  if (signature === '') throw new UnreadableFileError('The file is empty');
  const refusal = REFUSED.find(([bytes]) => signature.startsWith(bytes));
  if (refusal) throw new UnreadableFileError(refusal[1]);
  if (signature === '504b0304') {
    // Loaded on first use, as most processes never read one.
    const { openWorkbook } = await import('./workbook/workbook-grid');
    return openWorkbook(source, hints, signal);
  }

  const encoding = await encodingOf(source, signature, declared);
  return { ...(await openText(decode(source, encoding), hints, dialects)), encoding };
}

async function startOf(text: TextSource): Promise<string> {
  let start = '';
  for await (const piece of text()) if ((start += piece).length >= START_LENGTH) break;
  return start;
}

async function openText(whole: TextSource, hints: Hints, dialects: Dialect[]): Promise<Grid> {
  const top = await startOf(whole);
  const text = withoutPreamble(whole, top);
  const start = text === whole ? top : await startOf(text);
  if (/^(\{\s*["}]|\[\s*[{\]])/.test(start.trimStart())) return openJson(text, start, hints);
  const dialect = dialects.find((each) => each.recognises(start));
  return dialect
    ? dialect.open(text, hints)
    : openCsv(text, start, start.length < START_LENGTH, hints);
}
