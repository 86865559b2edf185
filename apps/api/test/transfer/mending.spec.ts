import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { times } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';
import { textRow, workbookOf } from '../../../../test/support/workbook';

const HOME = 'https://short.example';
const TO = 'https://example.com/fair';

let api;
beforeAll(async () => void (api = await startService({ BASE_URL: HOME })));
beforeEach(() => api.db.query('DELETE FROM urls'));

const send = (body, query = '', who = {}) =>
  api.send('POST', `/v2/imports/urls?${query}`, { body, ...who });
const run = async (...request) => (await send(...request)).body;
const sheetOf = async (file, query = '') => (await send(file, `result=csv&${query}`)).text;
const rowsOf = (sheet) => parse(sheet, { bom: true, columns: true });
const links = async () => (await api.get('/v2/urls?limit=1000')).body.items.reverse();
const messages = ({ problems }) => problems.map(({ line, message }) => `${line}: ${message}`);

async function withMends(file, mends, query = '', kind = 'urls') {
  const form = new FormData();
  form.set('file', new Blob([file]), 'links');
  form.set('mends', typeof mends === 'string' ? mends : JSON.stringify(mends));
  const request = new Request(HOME, { method: 'POST', body: form });
  return api.send('POST', `/v2/imports/${kind}?${query}`, {
    body: Buffer.from(await request.arrayBuffer()),
    headers: { 'Content-Type': request.headers.get('content-type') },
  });
}

describe('a row changes at most one link', () => {
  beforeEach(() => api.createLink({ short_code: 'flyer', original_url: TO }));

  test('so a refused row names none, and its mended code makes a link of its own', async () => {
    const sheet = await sheetOf(`title,url,code\nMine,${TO}/mine,flyer`);
    expect(rowsOf(sheet)).toMatchObject([{ result: 'not imported', short_url: '' }]);
    expect(await run(sheet.replace('"flyer"', '"flyer2"'), 'update=true')).toMatchObject({
      imported: 1,
      updated: 0,
    });
    expect([await api.leadsTo('flyer'), await api.leadsTo('flyer2')]).toEqual([TO, `${TO}/mine`]);
  });

  test.each([
    ['a sheet that names the other link', 'code,url,short_url,result,problem', 'flyer2', []],
    [
      'a sheet with short links of its own',
      'Short link,url,short_url,result,problem',
      '/flyer2',
      [],
    ],
    ['a second short link', 'code,url,Short link,a,b', 'flyer2', [/changes only its first link/]],
  ])('also in %s', async (_, header, code, problems) => {
    const report = await run(`${header}\n${code},${TO}/mine,${HOME}/flyer,,`, 'update=true');
    expect(messages(report)).toEqual(problems.map((each) => expect.stringMatching(each)));
    expect([await api.leadsTo('flyer'), await api.leadsTo('flyer2')]).toEqual([TO, `${TO}/mine`]);
  });

  test('and never the second because the first has a bad code', async () => {
    await run(`code,url,Short link\nflyer 2,${TO}/mine,${HOME}/flyer`, 'update=true');
    expect(await api.leadsTo('flyer')).toBe(TO);
  });
});

test('a sheet gives nothing to a member who has since left the team', async () => {
  const [ann, bob] = [await api.createUser(), await api.createUser()];
  const team = await api.created('/v2/teams', { name: 'Sales', user_ids: [ann.id] });
  const key = await api.created('/v2/keys', { name: 'k', user_id: ann.id });
  await api.createLink({ short_code: 'ours', user_id: bob.id, team_id: team.id });
  const { text } = await send(`code,url\nours,${TO}`, 'update=true&result=csv', key);
  await api.patch(`/v2/teams/${team.id}`, { user_ids: [] });
  const again = await send(text.replace(TO, `${TO}/2`), 'update=true&result=csv', key);
  expect([rowsOf(again.text), await api.leadsTo('ours')]).toMatchObject([
    [{ result: 'not imported', short_url: '' }],
    TO,
  ]);
});

test.each([
  ['a file from YOURLS', `keyword,url,title\na,${TO},=1\nb,${TO},'=2`],
  ['a file with no header', `a,${TO},The fair\nb,${TO}/2,The shop`],
  ['rows with no code', `url,title\n${TO},A\n${TO},B`],
  ['JSON', JSON.stringify({ a: { url: TO, tags: ['x,y'], expires: '2037-01-01' } })],
  ['redirect rules', `Redirect 301 /a ${TO}`],
  [
    'a workbook whose title is a hyperlink',
    workbookOf(
      [
        `<sheetData>${textRow('url', 'title')}${textRow(TO, 'Fair')}</sheetData><hyperlinks><hyperlink ref="B2" r:id="r0"/></hyperlinks>`,
      ],
      { links: [TO] },
    ),
  ],
])('the result sheet of %s changes nothing', async (_, file) => {
  const sheet = await sheetOf(file);
  const { read, ...report } = await run(sheet, 'update=true');
  expect([report, (await links()).length]).toMatchObject([{ skipped: read, problems: [] }, read]);
  expect(rowsOf(await sheetOf(sheet))).toEqual(
    rowsOf(sheet).map((row) => ({ ...row, result: 'skipped' })),
  );
});

test('the result sheet keeps the cells that a row has too many', async () => {
  expect(rowsOf(await sheetOf(`url,title\n${TO},Fair, autumn`))).toMatchObject([
    { title: 'Fair, autumn', result: 'not imported' },
  ]);
});

describe('a row with no code', () => {
  test.each([
    ['a stray separator', `${TO};,A,`, `${TO},A,`],
    ['an unreadable end', `${TO},A,31.04.2037`, `${TO},A,30.04.2037`],
    ['a title that is too long', `${TO},${'A'.repeat(501)},`, `${TO},A,`],
  ])('and %s gives one working link once it is mended', async (_, flawed, mended) => {
    const file = (row) => `url,title,expires\n${row}\n${TO},B,`;
    expect(messages(await run(file(flawed)))).toEqual([expect.stringContaining('2: ')]);
    expect(await run(file(mended), 'update=true')).toMatchObject({ imported: 1, problems: [] });
    expect(await links()).toMatchObject(
      ['B', 'A'].map((title) => ({ title, original_url: TO, state: 'running' })),
    );
  });

  test('lists no change, as it makes none', async () => {
    await run(`url,title\n${TO},Old`);
    expect(await run(`url,title\n${TO},New`, 'update=true&preview=true')).toMatchObject({
      skipped: 1,
      different: [],
      preview: { changes: [] },
      notes: [expect.stringMatching(/cannot change it.*\(line 2\)/)],
    });
  });
});

describe('a link that an import closed', () => {
  const file = (end) => `code,url,Valid until\ntalk,${TO},${end}`;
  let id;
  beforeEach(async () => {
    await run(file('31.04.2037'));
    [{ id }] = await links();
  });

  test.each([
    ['its date is mended', file('30.04.2037'), ''],
    ['its date is cleared', file(''), ''],
    ['its column is ignored', file('31.04.2037'), `columns={"Valid%20until":null}`],
  ])('opens when %s', async (_, mended, query) => {
    await api.patch(`/v2/urls/${id}`, { title: 'Renamed meanwhile' });
    const { preview } = await run(mended, `update=true&preview=true&${query}`);
    expect(preview.changes[0].fields.is_active).toEqual({ from: false, to: true });
    expect(await api.leadsTo('talk')).toBe(TO);
  });

  test.each(
    [
      ['the date is still unreadable', () => run(file('soon'), 'update=true'), file('later')],
      ['the file lacks that column', () => undefined, 'code,title\ntalk,New'],
      ['a person has closed it too', () => api.patch(`/v2/urls/${id}`, { is_active: false })],
      ['a bulk action has', () => api.post('/v2/urls/bulk', { action: 'deactivate', ids: [id] })],
      ['a cell has', () => run(`code,Valid until,Status\ntalk,2036-01-01,off`, 'update=true')],
      [
        'a person has opened and closed it',
        async () => {
          for (const is_active of [true, false]) await api.patch(`/v2/urls/${id}`, { is_active });
        },
      ],
    ].map(([name, act, mended = file('30.04.2037')]) => [name, act, mended]),
  )('stays closed if %s', async (_, act, mended) => {
    await act();
    const { notes } = await run(mended, 'update=true');
    expect([await api.leadsTo('talk'), notes]).toEqual([
      410,
      [expect.stringContaining('stays inactive')],
    ]);
  });

  test('stays closed if its clicks, and so its visits left, were lost', async () => {
    const limited = (clicks) => `code,url,limit,clicks\nonce,${TO},5,${clicks}`;
    await run(limited('n/a'));
    await run(limited(5), 'update=true');
    expect(await api.leadsTo('once')).toBe(410);
  });
});

test('a code that is twice in a file names both lines, however far apart', async () => {
  const { host } = await api.createDomain(undefined, { ignore_case: true });
  const filler = times(1100, (n) => `n${n},${TO}`);
  const file = ['code,url', `a,${TO}`, `a,${TO}/2`, ...filler, `a,${TO}`, `A,${TO}`].join('\n');
  const expected = [
    '"a" is on lines 2 and 3',
    '"a" is on lines 2 and 1104',
    '"A" is on lines 2 and 1105',
  ];
  for (const query of ['', '', 'update=true'])
    expect(messages(await run(file, `domain=${host}&${query}`))).toEqual(
      expected.map((text) => expect.stringContaining(text)),
    );
  expect(await api.leadsTo('a', { Host: host })).toBe(TO);
});

test.each(['code,tags\nu1,autumn', `Link,Tags\n${HOME}/u1,autumn`])(
  'an update needs no destinations: %j',
  async (file) => {
    await api.createLink({ short_code: 'u1', original_url: TO, tags: ['summer'] });
    const absent = file.split('\n')[1].replace('u1', 'u2');
    expect(await run(`${file}\n${absent}`, 'update=true')).toMatchObject({
      updated: 1,
      problems: [{ line: 3, message: expect.stringContaining('needs a destination') }],
    });
    expect(await links()).toMatchObject([{ original_url: TO, tags: ['autumn'] }]);
  },
);

describe('mends', () => {
  const entries = [
    { code: 'a', url: 'nowhere' },
    { code: 'b(', url: TO },
    { code: 'c', url: TO, expires: 'soon', password: '' },
  ];
  const cells = entries.map(({ code, url, expires = '' }) => [code, url, expires]);

  test.each([
    ['CSV', stringify([['code', 'url', 'expires'], ...cells])],
    ['JSON on one line', JSON.stringify(entries)],
    [
      'a workbook',
      workbookOf([[['code', 'url', 'expires'], ...cells].map((row) => textRow(...row)).join('')]),
    ],
  ])('correct the cells that the preview of %s blames', async (_, file) => {
    const blamed = (await run(file, 'dry_run=true&preview=true')).preview.cells;
    expect(blamed).toEqual([
      [{ row: 1, column: 2, heading: 'url', value: 'nowhere' }],
      [{ row: 2, column: 1, heading: 'code', value: 'b(' }],
      [{ row: 3, column: 3, heading: 'expires', value: 'soon' }],
    ]);
    const mends = blamed.map(([cell], at) => ({ ...cell, value: [TO, 'b', '2037-01-01'][at] }));
    expect(rowsOf((await withMends(file, mends, 'result=csv')).text)).toMatchObject([
      { url: TO, problem: '' },
      { code: 'b', problem: '' },
      { expires: '2037-01-01', problem: '' },
    ]);
    expect(await Promise.all(['a', 'b', 'c'].map((code) => api.leadsTo(code)))).toEqual([
      TO,
      TO,
      TO,
    ]);
  });

  test('work for users too, and offer no password', async () => {
    const mends = [{ row: 1, column: 2, value: 'mended@example.com' }];
    const { body } = await withMends('username,email\nmended,mended', mends, '', 'users');
    const { preview } = await run(`code,url,pin\na,${TO},1234`, 'preview=true');
    expect([body.imported, preview.cells]).toEqual([1, [[]]]);
  });

  test.each([
    [[{ row: 2, column: 1, value: 'b' }], 422],
    [[{ row: 1, column: 3, value: 'b' }], 422],
    [[{ row: 0, column: 1, value: 'b' }], 422],
    ['[', 422],
    [' '.repeat(300_000), 413],
  ])('that do not fit the file are refused: %#', async (mends, status) => {
    const answer = await withMends(`code,url\na,${TO}`, mends);
    expect([answer.status, await links()]).toEqual([status, []]);
  });
});

test('the preview is what is then stored, and a second run changes nothing', async () => {
  const oneOf = (...values) => fc.constantFrom(...values);
  const row = fc.record({
    code: oneOf('', '', 'a', 'b', 'c', 'A', 'here', 'also', 'bad('),
    url: oneOf(TO, TO, `${TO}/2`, `${TO};`, 'www.example.com', `${HOME}/b`, 'nowhere'),
    title: oneOf('', 'One', '=2'),
    tags: oneOf('', 'x; y', 'y'),
    expires: oneOf('', '', '2037-01-01', 'never', 'soon'),
    status: oneOf('', '', 'active', 'off'),
    'Custom link': oneOf('', '', '', '', 'c', 'here'),
  });
  const file = fc
    .tuple(
      fc.array(row, { minLength: 1, maxLength: 5 }),
      fc.subarray(['title', 'tags', 'expires', 'status', 'Custom link']),
    )
    .map(([rows, columns]) =>
      stringify(rows, { header: true, columns: ['code', 'url', ...columns] }),
    );
  const seen = { made: 0, changed: 0 };

  async function check(text, update) {
    const query = `preview=true&update=${update}`;
    const before = await links();
    const preview = await run(text, `${query}&dry_run=true`);
    expect(await links()).toEqual(before);
    expect(await run(text, query)).toEqual(preview);

    const after = await links();
    const shown = (link) =>
      JSON.stringify(link, ['original_url', 'title', 'tags', 'is_active', 'expires_at']);
    const made = preview.preview.rows;
    const changes = update ? preview.preview.changes : [];
    const changed = before.map((link) => {
      const { fields } = changes.find(({ short_url }) => short_url === link.short_url) ?? {};
      if (!fields) return link;
      const values = Object.fromEntries(Object.entries(fields).map(([name, { to }]) => [name, to]));
      return { ...link, ...values, state: expect.any(String), updated_at: expect.any(String) };
    });
    expect(after.slice(0, before.length)).toEqual(changed);
    const added = after.slice(before.length);
    expect(added.map(shown).sort()).toEqual(made.map(shown).sort());
    for (const row of made.filter(({ short_code }) => short_code))
      expect(shown(added.find((link) => link.short_code === row.short_code))).toBe(shown(row));
    seen.made += made.length;
    seen.changed += changes.length;

    expect(await run(text, query)).toMatchObject({ imported: 0, updated: 0 });
    expect(await links()).toEqual(after);
  }

  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(file, fc.boolean()), { minLength: 2, maxLength: 2 }),
      async (imports) => {
        await api.db.query('DELETE FROM urls');
        await api.createLink({ short_code: 'here', aliases: ['also'], original_url: TO });
        for (const [text, update] of imports) await check(text, update);
      },
    ),
    { seed: 34, numRuns: 40 },
  );
  expect(Math.min(seen.made, seen.changed)).toBeGreaterThan(5);
});
