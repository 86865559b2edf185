import { textRow, workbookOf } from '../test/support/workbook';

const MB = 2 ** 20;
const HEADER = 'keyword,url,title\n';

/** As much of `piece` as fits in an upload. */
const filled = (start: string, piece: string, end = '', size = 10 * MB - 100): string =>
  start + piece.repeat(Math.floor(size / piece.length)) + end;

const sheetOf = (piece: string, size = 49 * MB): Buffer =>
  workbookOf([filled(`<sheetData>${textRow('url')}`, piece, '</sheetData>', size)], {
    strings: ['<t>x</t>'],
  });

/** Uploads under the size limit that hold no real row. */
export const HOSTILE_FILES: Record<string, () => string | Buffer> = {
  'a million blank lines': () => HEADER + '\n'.repeat(1e6),
  'ten million blank lines': () => filled(HEADER, '\n'),
  'one row of nine million commas': () => HEADER + ','.repeat(9e6),
  'a million `,,` rows': () => HEADER + ',,\r\n'.repeat(1e6),
  'five million empty rows of another width': () => filled(HEADER, ',\n'),
  'five million bad rows': () => filled(HEADER, 'x\n'),
  'rows of 500 cells': () =>
    filled(`url${',x'.repeat(499)}\n`, `${'x,'.repeat(499)}x\n`, '', 9.9 * MB),
  'the header, over and over': () => filled('url\n', 'url\n'),
  'cells of two million quotation marks': () => filled(HEADER, `,"${'""\n'.repeat(6e5)}"\n`),
  'three million empty JSON entries': () => filled('[', '{},', '{}]'),
  'JSON entries of 19,000 lists': () => filled('[', `{"url":[${'[],'.repeat(19e3)}[]]},`, '{}]'),
  'JSON entries of a million numbers': () => filled('[', `{"url":[${'0,'.repeat(1e6)}0]},`, '{}]'),
  'a dump of empty rows': () => filled('INSERT INTO yourls_url VALUES ', '(),', '();'),
  'a dump of blank lines': () => filled('-- MySQL dump', '\n'),
  'redirect rules, then blank lines': () => filled('/* https://example.com\n', '\n'),
  'a workbook of empty cells': () => sheetOf('<c/>'),
  'a workbook of bad rows': () => sheetOf('<row><c t="s"><v>0</v></c></row>'),
  'a workbook that unpacks to 500 MB': () => sheetOf(' ', 500 * MB),
};
