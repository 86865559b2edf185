import { once } from 'node:events';
import { request } from 'node:http';
import { times, until } from '../../../../test/support/resources';
import { KEY, startService } from '../../../../test/support/service';
import { workbookOf } from '../../../../test/support/workbook';

const PATH = '/v2/imports/urls';
const ROW = 'https://example.com/,a\n';

let api;
beforeAll(async () => void (api = await startService()));

test.each([
  ['blank lines', `url,code\n${'\n'.repeat(1e6)}${ROW}`],
  ['empty rows', `url,code\n${',\r\n'.repeat(5e5)}${ROW}`],
  ['empty cells', `url,code${','.repeat(16_000)}\n${ROW.trim()}${','.repeat(1e6)}`],
])('a row is found among %s', async (_, file) => {
  expect((await api.upload(`${PATH}?dry_run=true`, file)).body).toMatchObject({
    read: 1,
    imported: 1,
  });
});

test.each([
  [`url\n${','.repeat(9e6)}`, 'over 2 MB'],
  [`url,code\n${ROW}${'x,'.repeat(600)}`, 'more than 500 columns, by line 3'],
  [JSON.stringify(times(600, (n) => ({ url: 'x', [n]: 1 }))), 'more than 500 columns'],
  [`url\n${'x\n'.repeat(50_001)}`, 'More than 50,000 rows cannot be read'],
  [`url\n${'x\n'.repeat(1_000_001)}`, 'more than 1,000,000 rows'],
  [`[{"url":${'['.repeat(1e6)}`, 'nested too deeply'],
  [workbookOf([' '.repeat(51 * 2 ** 20)]), '50 MB once unpacked'],
  [
    workbookOf([`<row>${'<c t="s"><v>0</v></c>'.repeat(400)}</row>`.repeat(10)], {
      strings: [`<t>${'x'.repeat(30_000)}</t>`],
    }),
    '50 MB once unpacked',
  ],
  [Buffer.from('d0cf11e0', 'hex'), 'Save it as CSV or .xlsx'],
])('upload %# is refused, with its limit', async (file, cause) => {
  expect((await api.upload(PATH, file)).body).toMatchObject({
    status: 400,
    detail: expect.stringContaining(cause),
  });
});

test('a fifth upload is turned away, and those whose clients leave store nothing and free their places', async () => {
  const release = await api.db.hold('LOCK urls');
  const uploads = times(4, (n) => {
    const options = {
      port: api.port,
      host: '127.0.0.1',
      method: 'POST',
      path: PATH,
      headers: { 'X-API-Key': KEY, Expect: '100-continue' },
    };
    const upload = request(options).on('error', () => undefined);
    // The last one never finishes its body.
    upload[n < 3 ? 'end' : 'write'](`url\nhttps://example.com/left${n}`);
    return upload;
  });
  // Node sends this once it has the headers, and with this key, admission follows in the same turn.
  await Promise.all(uploads.map((upload) => once(upload, 'continue')));
  await until(async () => (await api.db.blocked()) > 0);
  expect(await api.upload(PATH, '')).toMatchObject({
    status: 429,
    headers: { 'retry-after': '1' },
  });

  for (const upload of uploads) upload.destroy();
  await until(() => api.logs().filter(({ status }) => status === 499).length === 4);
  await release();
  await until(async () => {
    const answers = await Promise.all(times(4, () => api.upload(`${PATH}?dry_run=true`, ROW)));
    expect(answers.map(({ status }) => status)).toEqual(times(4, () => 200));
  });
  expect(await api.db.count('urls')).toBe(0);
});
