import { parse } from 'csv-parse/sync';
import { times } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';
import { until } from '../../../../test/support/until';

const TO = 'https://example.com/fair?stall=7';
const FULL = { title: 'Autumn, fair', tags: ['post', 'radio'], created_at: '2023-10-21T08:15:00Z' };
const { tags, ...UNTAGGED } = FULL;
const kutt = (...more) => {
  const entry = {
    id: 'not-a-number',
    address: 'autumn',
    target: TO,
    description: FULL.title,
    banned: false,
    password: false,
    expire_in: null,
    visit_count: 31,
    created_at: FULL.created_at,
  };
  return JSON.stringify(
    { total: 1, data: [entry, ...more.map((fields) => ({ ...entry, ...fields }))] },
    null,
    1,
  );
};

let api;
beforeAll(async () => void (api = await startService()));
beforeEach(async () => {
  await api.get('/v2/stats');
  // It may lose a deadlock with the service's jobs.
  await until(() =>
    api.db.query(
      'TRUNCATE users, urls, events, click_totals, click_sums, day_summaries, import_conflicts, import_origins RESTART IDENTITY CASCADE',
    ),
  );
});

const run = async (kind, body, query = '') =>
  (
    await api.send('POST', `/v2/imports/${kind}${query}`, {
      body,
      headers: { 'Content-Type': 'text/csv' },
    })
  ).body;
const links = async (service = api) =>
  (await service.get('/v2/urls?limit=1000')).body.items.reverse();
const DESCRIPTION = {
  updated: 0,
  different: [],
  format: expect.any(String),
  ignored_columns: expect.any(Array),
  other_hosts: expect.any(Array),
};
const clean = (imported, skipped = 0) => ({
  read: imported + skipped,
  imported,
  skipped,
  problems: [],
  ...DESCRIPTION,
});
const problem = (line, text) => ({ line, message: expect.stringContaining(text) });

test.each([
  [
    'Shlink',
    `createdAt,domain,shortCode,shortUrl,longUrl,title,tags,visits\n2023-10-21T10:15:00+02:00,s.test,autumn,https://s.test/autumn,${TO},"Autumn, fair",post|radio,31`,
    FULL,
  ],
  [
    'Dub',
    `Short link,Destination URL,Clicks,Created at,Tags\nhttps://s.test/autumn,${TO},31,2023-10-21T08:15:00.000Z,"post, radio"`,
    { tags, created_at: FULL.created_at },
  ],
  [
    'Bitly',
    `Link,Custom Link,Date created,Title,Destination URL,Engagements,Status\ns.test/autumn,,2023-10-21T08:15:00+0000,"Autumn, fair",${TO},31,Active`,
    UNTAGGED,
  ],
  [
    'YOURLS',
    `keyword,url,title,timestamp,ip,clicks\nautumn,${TO},"Autumn, fair",2023-10-21 08:15:00,192.0.2.7,31`,
    UNTAGGED,
  ],
  ["YOURLS's plug-in", `source,target,hits\n/autumn/,${TO},31`, {}],
  ['Kutt', kutt(), UNTAGGED],
  [
    'a spreadsheet',
    `Our links\r\n\r\nID;URL;Code;Clicks;Active\r\nA-1;${TO} ; autumn;3.10E+01;YES\r\n;;;;`,
    {},
  ],
])(
  'reads the export of %s; a dry run and a second run change nothing',
  async (_, file, expected) => {
    expect(await run('urls', file, '?dry_run=true')).toEqual(clean(1));
    expect(await links()).toEqual([]);
    expect((await api.upload('/v2/imports/urls', file)).body).toEqual(clean(1));
    const stored = await links();
    expect(stored).toMatchObject([
      { id: 1, short_code: 'autumn', original_url: TO, clicks: 31, is_active: true, ...expected },
    ]);
    expect([await run('urls', file), await links()]).toEqual([clean(0, 1), stored]);
  },
);

test("both of Bitly's codes redirect, with the clicks counted once", async () => {
  const file = `Link,Custom Link,Destination URL,Engagements\ns.test/4kQz1,s.test/autumn,${TO},31`;
  expect([await run('urls', file), await run('urls', file)]).toEqual([clean(1), clean(0, 1)]);
  expect(await links()).toMatchObject([
    { short_code: 'autumn', clicks: 31 },
    { short_code: '4kQz1', clicks: 0 },
  ]);
  for (const code of ['autumn', '4kQz1'])
    expect((await api.send('HEAD', `/${code}`)).headers.location).toBe(TO);
});

test("Kutt's protected and banned links are not made public", async () => {
  const report = await run(
    'urls',
    kutt({ address: 'locked', password: true }, { address: 'banned', banned: true }),
  );
  expect(report).toEqual({ ...clean(3), problems: [problem(15, 'Imported as inactive')] });
  expect((await links()).map((link) => link.is_active)).toEqual([true, false, false]);
});

test("Dub's apostrophes are taken off, and an impossible code is reported", async () => {
  const file = `Short link,Destination URL,Tags\nhttps://s.test/%C3%A9,${TO},"'=a, b|c"\nhttps://s.test/a/b(,${TO},`;
  expect((await run('urls', file)).problems).toEqual([problem(3, 'short_code must have only')]);
  expect(await links()).toMatchObject([{ short_code: 'é', tags: ['=a', 'b|c'] }]);
});

test.each(['', 'URL\n', 'Pages to share\n\n'])(
  'a single column under %j gets codes, once',
  async (heading) => {
    const file = `${heading}https://example.com/a,b\nhttps://example.com/c\nhttps://example.com/c\n`;
    expect([await run('urls', file), await run('urls', file)]).toEqual([clean(2, 1), clean(0, 3)]);
    expect((await links()).map((link) => link.original_url)).toEqual([
      'https://example.com/a,b',
      'https://example.com/c',
    ]);
  },
);

test('every row is imported, skipped or reported with its line', async () => {
  await api.createLink({ short_code: 'taken' });
  const rows = [
    `ok,${TO},,`,
    `ok,${TO},,`,
    `taken,${TO},,`,
    'bad,example,,',
    'near,http://10.0.0.1/,,',
    `Docs,${TO},,`,
    `when,${TO},01/02/2024,`,
    `many,${TO},,-1`,
    `wide,${TO},,,more`,
    `last,${TO},,`,
  ];
  const file = ['code,url,created,clicks', ...rows].join('\n');
  const causes = [
    'on lines 2 and 3',
    'belongs to a different link',
    'must start with http',
    'private',
    'reserved',
    'ambiguous',
    'clicks must be',
    '5 cells',
  ];
  const expected = {
    ...DESCRIPTION,
    read: 10,
    imported: 4,
    skipped: 1,
    different: [{ line: 4, fields: ['original_url'] }],
    problems: causes.map((cause, n) => problem(n + 3, cause)),
  };
  expect([await run('urls', file, '?dry_run=1'), await run('urls', file)]).toEqual([
    expected,
    expected,
  ]);
  expect((await links())[0].original_url).toBe('https://example.com/');
});

test.each([
  ['urls', 'PK\x03\x04', 400, 'Save it as CSV'],
  ['urls', `first,second\n${TO},${TO}`, 400, 'no header row'],
  ['urls', kutt().slice(0, -9), 400, 'cut short'],
  ['urls', 'code,tags\na,b', 400, 'column named original_url'],
  ['urls', `# Links\n- from: chat\n  to: ${TO}`, 400, 'is YAML'],
  ['urls', `---\nredirects:\n  chat: ${TO}`, 400, 'is YAML'],
  ['urls', `chat: ${TO}\n`, 400, 'is YAML'],
  ['clicks', 'code,date,clicks\na,2025-01-01,25', 400, '"clicks" holds totals'],
  ['urls', 'x'.repeat(10 * 2 ** 20 + 1), 413, '10 MB'],
  ['urls?dryrun=true', TO, 400, '"dryrun" is not a known parameter'],
  ['tags', TO, 404, 'Not found'],
])('refuses bad upload %#', async (kind, file, status, detail) => {
  expect(await run(kind, file)).toMatchObject({ status, detail: expect.stringContaining(detail) });
  expect(await links()).toEqual([]);
});

describe("the Flask service's three files", () => {
  const files = {
    users:
      'id,username,email,created_at\n1,one,one@example.com,2025-01-01 00:00:00\n5,five,five@example.com,2025-01-01 00:00:00',
    urls: `id,user_id,short_code,original_url,title,is_active,created_at,updated_at\n1,1,first,${TO},A,True,2025-01-02 00:00:00,2025-01-03 00:00:00\n8,5,eighth,${TO},B,False,2025-01-02 00:00:00,2025-01-03 00:00:00`,
    events:
      'id,url_id,user_id,event_type,timestamp,details\n3,1,1,created,2025-01-02 00:00:00,"{""a"":1}"\n9,8,5,redirect,2025-01-04 00:00:00,{}',
  };
  const runAll = async () => [
    await run('users', files.users),
    await run('urls', files.urls),
    await run('events', files.events),
  ];

  test('keep their ids', async () => {
    expect([await runAll(), await runAll()]).toEqual([
      times(3, () => clean(2)),
      times(3, () => clean(0, 2)),
    ]);
    expect(await links()).toMatchObject([
      { id: 1, user_id: 1, is_active: true, updated_at: '2025-01-03T00:00:00Z' },
      { id: 8, user_id: 5, is_active: false, clicks: 1 },
    ]);
    expect((await api.get('/events/3')).body).toMatchObject({ url_id: 1, details: { a: 1 } });
    expect((await api.createLink()).id).toBe(9);
  });

  test('never pass to whoever has their id here', async () => {
    await api.createUser();
    expect((await runAll()).map((report) => report.problems)).toEqual([
      [problem(2, 'id 1 belongs to a different user')],
      [problem(2, 'User 1 of the earlier file was not imported')],
      [problem(2, 'Link 1 does not exist')],
    ]);
    expect(await links()).toMatchObject([{ id: 8 }]);
  });

  test('never pass to a link that has their id here', async () => {
    await api.createLink();
    const [, urls, events] = await runAll();
    expect([urls.problems, events.problems]).toEqual([
      [problem(2, 'different link')],
      [problem(2, 'Link 1 of the earlier file')],
    ]);
  });
});

test('events with no ids are added once, however alike they are', async () => {
  const file = ['event_type,timestamp', ...times(600, () => 'seen,2025-01-01')].join('\n');
  expect([await run('events', file), await run('events', file)]).toEqual([
    clean(600),
    clean(0, 600),
  ]);
});

test('an export is safe in a spreadsheet, and gives the same links in an empty database', async () => {
  await api.createUser();
  const user = await api.createUser('=cmd');
  const titles = [
    '=1+1',
    '-2',
    '@x',
    "'quoted",
    ' spaced ',
    'trailing ',
    ' ',
    'two\r\nlines; "and", more',
    'NULL',
    'é😀',
  ];
  for (const title of titles) await api.createLink({ title, user_id: user.id });
  const options = {
    tags: ['a,b', '[c]', '+d'],
    max_visits: 7,
    forward_query: true,
    starts_at: '2020-01-01T00:00:00.000001Z',
    expires_at: '2999-01-01T00:00:00Z',
  };
  await api.createLink({ ...options, short_code: '-locked', password: 'open sesame' });
  const visited = await api.createLink({ tags: ['x', 'y; z'] });
  await Promise.all([api.visit(visited.short_code), api.get(`/${visited.short_code}`)]);
  await api.patch(`/v2/urls/${visited.id}`, { is_active: false });
  await run('urls', times(1100, (n) => `https://example.com/${n}`).join('\n'));

  const { text, headers } = await api.get('/v2/exports/urls');
  expect(headers['content-type']).toBe('text/csv; charset=utf-8');
  const rows = parse(text, { bom: true });
  expect(rows.flat().filter((cell) => /^[=+\-@\s]/.test(cell))).toEqual([]);
  expect([rows.length, rows[1][3]]).toEqual([1113, "'=1+1"]);

  const empty = await startService();
  expect((await empty.upload('/v2/imports/urls', text)).body).toEqual(clean(1112));
  expect((await empty.get('/v2/exports/urls')).text).toBe(
    text.replaceAll(`localhost:${api.port}`, `localhost:${empty.port}`),
  );
  expect((await empty.get(`/urls?per_page=${titles.length}`)).body.map((url) => url.title)).toEqual(
    titles,
  );
  expect((await empty.visit('-locked')).status).toBe(200);
  expect((await empty.send('POST', '/-locked', { body: 'password=open+sesame' })).status).toBe(303);
  expect(await run('urls', text)).toEqual(clean(0, 1112));
});

test('a flood of bad rows is counted, and only the first are listed', async () => {
  const report = await run('urls', `url\n${'x\n'.repeat(10_050)}`);
  expect([report.read, report.problems.length, report.unlisted_problems]).toEqual([
    10_050, 10_000, 50,
  ]);
});
