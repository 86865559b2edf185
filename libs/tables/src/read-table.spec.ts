import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { escapeXml, textRow, workbookOf } from '../../../test/support/workbook';
import { readTable } from './read-table';
import { sqlDump } from './sql-dump';
import { UnreadableFileError } from './table';

const SEEDED = { seed: 12, numRuns: 150 };
const EXPECTED = {
  weigh: (heading) => ({ url: 2, title: 1 })[heading] ?? 0,
  isData: (cell) => cell.startsWith('http'),
  mostRows: 10_000,
};
const dialects = [sqlDump({ table: /_url$/, columns: ['url', 'title'] })];

/** Reads `content` as if it arrived in pieces of `size` bytes, after the few that name its kind. */
async function read(content, size = 1e6, options = {}) {
  const bytes = Buffer.from(content);
  const pieces = [bytes.subarray(0, 4)];
  for (let at = 4; at < bytes.length; at += size) pieces.push(bytes.subarray(at, at + size));
  const table = await readTable(() => pieces, { ...EXPECTED, dialects, ...options });
  const rows = [];
  for await (const batch of table.rows()) rows.push(...batch);
  return { ...table, rows, values: rows.map((row) => row.values) };
}

const anyText = fc
  .array(fc.constantFrom(...'a,;|\t\n\r"\'`\\{}[]():-#/*<&é😀 ', '\r\n', '-- ', '""'), {
    maxLength: 8,
  })
  .map((all) => all.join(''));
const anyRows = fc.array(
  fc.tuple(
    anyText.map((text) => `http${text}`),
    anyText,
  ),
  { minLength: 1, maxLength: 4 },
);
const anySize = fc.integer({ min: 3, max: 60 });
const linesOf = (before, parts) =>
  parts.map((_, at) => (before + parts.slice(0, at).join('')).split(/\r\n?|\n/).length);

test('CSV comes back cell for cell, with its lines', () =>
  fc.assert(
    fc.asyncProperty(
      anyRows,
      fc.constantFrom(...',;|\t'),
      fc.constantFrom('\n', '\r\n', '\r'),
      anySize,
      async (rows, delimiter, end, size) => {
        const start = `url${delimiter}title${end}`;
        const parts = rows.map(
          (row) =>
            `${stringify([row], { delimiter, record_delimiter: end, quoted: true })}${delimiter} ${end}${end}`,
        );
        expect((await read(start + parts.join(''), size)).rows).toEqual(
          rows.map((values, at) => ({ line: linesOf(start, parts)[at], values })),
        );
      },
    ),
    SEEDED,
  ));

test.each([
  ['http://a, "b, c"', 'b, c'],
  ['http://a,"b, c" ', 'b, c'],
  ['http://a,"Big" sale', '"Big" sale'],
  ['http://a,19" screen', '19" screen'],
])('%s is read as it was typed', async (row, title) =>
  expect((await read(`url,title\n${row}\n`)).values).toEqual([['http://a', title]]),
);

test.each([
  ['a list', '[\n', ',\n', ']'],
  ['lines', '', '\n', ''],
  ['a wrapped answer', '{"tags":[{"title":"x"}],"result":{"next":"]","data":\r\n[', ',\r\n', ']}}'],
])('JSON comes back from %s, with its lines', (_, start, joint, end) =>
  fc.assert(
    fc.asyncProperty(anyRows, anySize, async (rows, size) => {
      const parts = rows.map(
        ([url, title], at) =>
          JSON.stringify({ url, title, meta: { list: [{ url }] } }) +
          (at < rows.length - 1 ? joint : ''),
      );
      const table = await read(start + parts.join('') + end, size);
      expect(table.headings).toEqual(['url', 'title', 'meta.list']);
      expect(table.rows.map(({ line, values }) => [line, ...values.slice(0, 2)])).toEqual(
        rows.map((row, at) => [linesOf(start, parts)[at], ...row]),
      );
    }),
    SEEDED,
  ),
);

test('a broken JSON entry costs only itself, and comments and trailing commas cost nothing', async () => {
  const { rows } = await read('{"url": NaN}\n// next\n{"url": "http://a", /* or */}');
  expect(rows).toEqual([
    { line: 1, values: [], problem: 'The entry is not valid JSON' },
    { line: 3, values: ['http://a'] },
  ]);
});

test('a dump comes back value for value, with its lines, and only from its table', () => {
  const quote = (text, doubled) =>
    `'${text.replaceAll('\\', '\\\\').replaceAll("'", doubled ? "''" : "\\'")}'`;
  return fc.assert(
    fc.asyncProperty(anyRows, fc.boolean(), anySize, async (rows, doubled, size) => {
      const start = `-- MySQL dump; it's (not) data\n/*!40101 SET x='(' */;\nCREATE TABLE \`y_url\` (\`title\` varchar(9) DEFAULT ')', \`url\` text, PRIMARY KEY (\`url\`));\nINSERT INTO y_log VALUES (1,${quote(rows[0][1])});\nINSERT INTO \`db\`.\`y_url\` VALUES\n`;
      const parts = rows.map(
        ([url, title], at) =>
          `(${quote(title, doubled)}, _binary ${quote(url, doubled)})${at < rows.length - 1 ? ',\r\n' : ';'}`,
      );
      const table = await read(start + parts.join(''), size);
      expect([table.headings, table.leftOut]).toEqual([['title', 'url'], ['table y_log']]);
      expect(table.rows).toEqual(
        rows.map(([url, title], at) => ({ line: linesOf(start, parts)[at], values: [title, url] })),
      );
    }),
    SEEDED,
  );
});

test("a workbook's texts come back, from cells and from its shared list", () =>
  fc.assert(
    fc.asyncProperty(anyRows, async (rows) => {
      const cells = rows.map(([url], at) =>
        textRow(url).replace('</row>', `<c t="s"><v>${at}</v></c></row>`),
      );
      const strings = rows.map(
        ([, title]) => `<r><t>x</t></r><r><t>${escapeXml(title)}</t></r><rPh><t>reading</t></rPh>`,
      );
      const table = await read(
        workbookOf([`<sheetData>${textRow('url', 'title')}${cells.join('')}</sheetData>`], {
          strings,
        }),
      );
      expect(table.values).toEqual(rows.map(([url, title]) => [url, `x${title}`]));
    }),
    { ...SEEDED, numRuns: 40 },
  ));

test.each(['INSERT INTO a_url VALUES;', 'CREATE TABLE a_url (url text);'])(
  'a dump with no rows says so: %s',
  (text) => expect(read(Buffer.from(text))).rejects.toThrow('The dump has no rows'),
);

test('no row of a dump is dropped over text between them', async () => {
  const dump = (text) =>
    `-- MySQL dump\nINSERT\u00a0INTO a_url VALUES ('a','1'),\n${text}('b','2') ON DUPLICATE KEY UPDATE url=VALUES(url);`;
  expect((await read(dump(''))).rows).toHaveLength(2);
  await expect(read(dump('stray '))).rejects.toThrow('text between its rows on line 3');
});

test('a damaged file of any kind is read or refused, and never crashes the reader', () => {
  const files = [
    'url,title\n"http://a","b"\n',
    '{"data":[{"url":"http://a","m":{"b":[1]}}]}',
    "INSERT INTO `a_url` (url,title) VALUES ('http://a',NULL),(0x41,1);",
  ].map((text) => Buffer.from(text));
  files.push(workbookOf([`<sheetData>${textRow('url')}${textRow('http://a')}</sheetData>`]));
  const damage = fc.array(
    fc.tuple(fc.nat(), fc.constantFrom(...Buffer.from('"\'`\\(){}[],;\n\0\xff', 'latin1'))),
    { maxLength: 4 },
  );
  return fc.assert(
    fc.asyncProperty(fc.constantFrom(...files), damage, fc.nat(9), async (file, changes, cut) => {
      const bytes = Buffer.from(file.subarray(0, file.length - (cut > 6 ? cut : 0)));
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const outcome = await read(bytes).catch((error) => error);
      expect(outcome instanceof UnreadableFileError || Array.isArray(outcome.rows) || outcome).toBe(
        true,
      );
    }),
    { ...SEEDED, numRuns: 600 },
  );
});

test('dates, padded numbers, truth values and hyperlinks are read as a workbook shows them', async () => {
  const cells = `<c t="s"><v>0</v></c><c s="1"><v>45000</v></c><c r="D3" s="2"><v>45000.5</v></c><c s="3"><v>42</v></c><c t="b"><v>0</v></c><c t="str"><f>HYPERLINK("http://f/""q""","go")</f><v>go</v></c>`;
  const sheet = `<sheetData>${textRow('url', ...'bcdefg')}<row r="3">${cells}</row></sheetData><hyperlinks><hyperlink ref="A3:A1048576" r:id="r0" location="top"/></hyperlinks>`;
  const parts = { strings: ['<t>Our_x0020_page</t>'], links: ['http://a/?b&c'] };
  const table = await read(
    workbookOf([sheet, '', `<sheetData>${textRow('notes')}</sheetData>`], parts),
  );
  expect(table.leftOut).toEqual(['sheet S2']);
  expect(table.rows).toEqual([
    {
      line: 3,
      values: ['Our page', '2023-03-15', '', '2023-03-15T12:00:00', '00042', 'false', 'go'],
      links: ['http://a/?b&c#top', '', '', '', '', '', 'http://f/"q"'],
    },
  ]);
  expect(
    (await read(workbookOf([sheet], { ...parts, properties: '<workbookPr date1904="1"/>' })))
      .values[0][1],
  ).toBe('2027-03-16');
});

test.each([
  ['windows-1251', 'Весенняя распродажа'],
  ['windows-1250', 'Wiosenna wyprzedaż'],
  ['windows-1252', 'crème brûlée – 5 €'],
  ['shift_jis', '春のセール'],
  ['gbk', '春季促销活动'],
])('%s is read when it is named, and else refused', async (encoding, title) => {
  const file = iconv.encode(`url\ttitle\r\nhttp://a\t\r\nhttp://b\t${title}`, encoding);
  expect((await read(file, 7, { encoding })).values[1]).toEqual(['http://b', title]);
  for (const size of [1, 1000]) await expect(read(file, size)).rejects.toMatchObject({ line: 3 });
});

test('a byte-order mark comes before the encoding that is named', async () => {
  const table = await read('\uFEFFurl,title\nhttp://a,é\uFFFD', 3, { encoding: 'windows-1252' });
  expect([table.headings[0], table.values]).toEqual(['url', [['http://a', 'é\uFFFD']]]);
});

test('a JSON entry has at most 100,000 values, however many the whole file has', async () => {
  const entry = (values) => JSON.stringify({ url: Array(values).fill(0) });
  await expect(read(`{"data":[${entry(100_000)},${entry(100_000)}]}`)).resolves.toBeDefined();
  await expect(read(`[${entry(100_001)}]`)).rejects.toThrow('over 100,000 values');
});
