import iconv from 'iconv-lite';
import { times } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';
import { until } from '../../../../test/support/until';

const HEADER = 'id,username,email,created_at';
const PLAIN = `${HEADER}\n7,Zoë €,zoe@example.com,2025-07-13 12:40:57\n1200,"Lee, J",lee@example.com,2025-12-04 18:26:42\n`;
const USERS = [
  { id: 7, username: 'Zoë €', email: 'zoe@example.com', created_at: '2025-07-13T12:40:57' },
  { id: 1200, username: 'Lee, J', email: 'lee@example.com', created_at: '2025-12-04T18:26:42' },
];

let api;
beforeAll(async () => void (api = await startService()));
beforeEach(() =>
  until(() => api.db.query('TRUNCATE users, urls, events RESTART IDENTITY CASCADE')),
);

const upload = (content) => api.upload('/users/bulk', content);
const stored = async () => (await api.get('/users')).body;
const delimited = (by) => PLAIN.replace(/,(?! )/g, by);

test.each([
  ['plain', PLAIN],
  ['a byte-order mark', `\uFEFF${PLAIN}`],
  ['UTF-16 with tabs', iconv.encode(delimited('\t'), 'utf-16le', { addBOM: true })],
  ['semicolons', delimited(';')],
  ['CRLF and empty rows', PLAIN.replaceAll('\n', '\r\n\r\n,,,\r\n')],
  ['spaces after commas', delimited(', ')],
  [
    'a title and loose headings',
    PLAIN.replace(HEADER, 'All users\n\nID, User Name ,E-Mail,Created At'),
  ],
  ['the header repeated', PLAIN.replace('1200', `${HEADER}\n1200`)],
  ['formatted numbers', PLAIN.replace('7,', '7.0,').replace('1200', '"1,200"')],
  ['the day first', PLAIN.replace('2025-07-13', '13/07/2025').replace('2025-12-04', '04/12/2025')],
  ['the month first', PLAIN.replace('2025-07-13', '7/13/25').replace('2025-12-04', '12/4/25')],
])('reads a file with %s', async (_, content) => {
  expect((await upload(content)).body).toEqual({ count: 2, imported: 2 });
  expect(await stored()).toEqual(USERS);
});

test('a second run adds nothing, and new users get ids past the file', async () => {
  await upload(PLAIN);
  expect((await upload(PLAIN)).body).toEqual({ count: 2, imported: 0 });
  expect((await api.createUser()).id).toBe(1201);
  await upload(`${HEADER}\n3,low,low@example.com,`);
  expect((await api.createUser()).id).toBe(1202);
});

test('nothing is overwritten, and rows with no id do not take the id of a later row', async () => {
  await upload(PLAIN);
  const rows = ['7,other,other@example.com', ',new,new@example.com', '1201,next,next@example.com'];
  const file = [HEADER, ...rows, rows[1], rows[2]].join('\n');
  expect((await upload(file)).body).toEqual({ count: 5, imported: 2 });
  expect(await stored()).toMatchObject([
    ...USERS,
    { id: 1201, username: 'next' },
    { username: 'new' },
  ]);
});

test('users can be created while a file is read', async () => {
  const rows = times(3000, (n) => `${n + 100},u${n},u${n}@example.com`);
  const [bulk] = await Promise.all([
    upload([HEADER, ...rows].join('\n')),
    ...times(50, () => api.createUser()),
  ]);
  expect(bulk.body).toEqual({ count: 3000, imported: 3000 });
  expect(await api.db.count('users')).toBe(3050);
});

test("a deleted user's events do not pass to a new user with the same id", async () => {
  const user = await api.createUser();
  await api.createLink({ user_id: user.id });
  await api.delete(`/users/${user.id}`);
  await api.get('/events');
  await upload(`${HEADER}\n${user.id},heir,heir@example.com,`);
  expect((await api.get('/events')).body.map((event) => event.user_id)).toEqual([null, null]);
});

test.each([
  ['', 'The file is empty'],
  ['a,b\n1,2', 'no header row with a column named username or email'],
  ['username,email,Email\na,a@b.c,d@e.f', 'two columns for email'],
  [`${PLAIN}9,x,not an address,`, 'Line 4: email must be an email address'],
  [
    `${PLAIN}8,"two\r\nlines",a@b.c,\n\n9,${'x'.repeat(151)},x@b.c,`,
    'Line 7: username must be at most 150',
  ],
  [`${PLAIN}9,a\0b,x@b.c,`, 'Line 4: username must not contain a NUL'],
  [`${PLAIN}99999999999999999999,x,x@b.c,`, 'Line 4: id must be a whole number'],
  [`${PLAIN}9,x,x@b.c,2025-02-30`, 'Line 4: created_at must be a date'],
  [`${PLAIN}9,x,x@b.c,01/02/2025`, 'Line 4: created_at is ambiguous'],
  [`${PLAIN}9,x,x@b.c,,surplus`, 'Line 4: The row has 5 cells'],
  [`${PLAIN}9,"x,x@b.c,\n10,y,y@b.c,`, 'line 4 has a quotation mark that is not closed'],
  [iconv.encode(`${HEADER}\n1,Пользователь,x@b.c,`, 'windows-1251'), 'CSV UTF-8'],
  [iconv.encode(`${HEADER}\n1,x,x@b.c,`, 'utf-16be'), 'Line 1 is not UTF-8'],
  [iconv.encode(PLAIN, 'utf-32le', { addBOM: true }), 'UTF-32'],
  [Buffer.from('PK\x03\x04 a workbook'), 'Save it as CSV'],
])('refuses bad file %# whole', async (content, message) => {
  const { status, body } = await upload(content);
  expect([status, body]).toEqual([400, { error: expect.stringContaining(message) }]);
  expect(await stored()).toEqual([]);
  expect((await api.createUser()).id).toBe(1);
});

test('refuses a request with no file, a broken form, or more than 10 MB', async () => {
  const noFile = { status: 400, body: { error: expect.stringContaining('No file') } };
  expect(await api.post('/users/bulk', {})).toMatchObject(noFile);
  expect(await api.upload('/v1/users/bulk', PLAIN, 'other')).toMatchObject(noFile);
  const headers = { 'Content-Type': 'multipart/form-data; boundary=x' };
  expect((await api.send('POST', '/users/bulk', { body: '--x\r\n', headers })).status).toBe(400);
  expect(await upload(PLAIN.padEnd(10 * 1024 * 1024 + 1, '\n'))).toMatchObject({
    status: 413,
    body: { error: 'The file is over the limit of 10 MB' },
  });
  expect(await stored()).toEqual([]);
});
