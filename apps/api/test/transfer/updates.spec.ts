import { parse } from 'csv-parse/sync';
import { describeWith } from '../../../../test/support/programs';
import { startRedis } from '../../../../test/support/redis';
import { times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

const TO = 'https://example.com/fair';

let api;
beforeAll(async () => void (api = await startService({ BASE_URL: 'https://short.example' })));
beforeEach(() => api.db.query('DELETE FROM urls'));

const send = (body, query = '', who = {}, at = api) =>
  at.send('POST', `/v2/imports/urls?${query}`, { body, ...who });
const run = async (...request) => (await send(...request)).body;
const linkOf = async (code) => (await api.get(`/v2/urls?short_code=${code}`)).body.items[0];
const messages = ({ problems }) => problems.map(({ line, message }) => `${line}: ${message}`);

test('a mended file says what differs, and an update makes its links work', async () => {
  const file = (end, state) =>
    `code,url,Valid until,Status\ntalk,${TO},${end},active\nshop,${TO},,${state}\nfine,${TO},,active`;
  await run(file('31.04.2037', 'actve'));
  const visits = () => Promise.all(['talk', 'shop'].map((code) => api.leadsTo(code)));
  expect(await visits()).toEqual([410, 410]);

  const mended = file('30.04.2037', 'active');
  expect(await run(mended)).toMatchObject({
    skipped: 3,
    updated: 0,
    different: [
      { line: 2, fields: ['expires_at', 'is_active'] },
      { line: 3, fields: ['is_active'] },
    ],
  });
  const { preview } = await run(mended, 'update=true&dry_run=true&preview=true');
  expect(preview.changes[1]).toEqual({
    line: 3,
    short_url: 'https://short.example/shop',
    fields: { is_active: { from: false, to: true } },
  });
  expect(await visits()).toEqual([410, 410]);

  expect(await run(mended, 'update=true')).toMatchObject({
    updated: 2,
    skipped: 1,
    different: [],
    problems: [],
  });
  expect(await visits()).toEqual([TO, TO]);
  const { items } = (await api.get(`/v2/urls/${(await linkOf('talk')).id}/history`)).body;
  expect(items.map(({ event_type, details }) => [event_type, details])).toEqual([
    ['updated', { expires_at: '2037-04-30T00:00:00Z', is_active: true }],
  ]);
  expect(await run(mended, 'update=true')).toMatchObject({ updated: 0, skipped: 3 });
});

test('an update changes only the columns that the file has', async () => {
  const rules = [{ when: { percent: 5 }, url: TO }];
  const before = await api.createLink({
    short_code: 'a',
    title: 'Old',
    tags: ['kept'],
    rules,
    max_visits: 9,
    expires_at: '2037-01-01T00:00:00Z',
    aliases: ['b'],
  });
  expect(await run(`code,url,title,expires\nb,${TO},,`, 'update=true')).toMatchObject({
    updated: 1,
  });
  expect(await linkOf('a')).toEqual({
    ...before,
    original_url: TO,
    title: '',
    expires_at: null,
    updated_at: expect.any(String),
  });
});

test.each([
  [{ is_active: false }, 'title', 'x'],
  [{ is_active: false }, 'status', ''],
  [{ is_active: false }, 'status', '301'],
  [{ is_active: false }, 'status,password', 'active,yes'],
  [{ archived: true }, 'title', 'x'],
  [{ expires_at: '2020-01-01T00:00:00Z' }, 'expires,status', ',active'],
  [{ expires_at: '2020-01-01T00:00:00Z' }, 'expires', 'soon'],
  [{ starts_at: '2037-01-01T00:00:00Z' }, 'starts', ''],
  [{ max_visits: 1 }, 'limit', ''],
  [{ password: 'p' }, 'password', 'no'],
])('a link with %j stays closed under %s = "%s"', async (fields, headings, cells) => {
  const code = `c${(await api.createLink()).id}`;
  await api.createLink({ short_code: code, ...fields });
  await api.visit(code);
  await api.get('/v2/stats');
  expect((await run(`code,url,${headings}\n${code},${TO},${cells}`, 'update=true')).updated).toBe(
    1,
  );
  expect(await api.leadsTo(code)).toEqual(expect.any(Number));
});

test('a cell that says so opens a link, and the answer tells of those left inactive', async () => {
  await api.createLink({ short_code: 'ended', expires_at: '2020-01-01T00:00:00Z' });
  await api.createLink({ short_code: 'off', is_active: false });
  const { notes } = await run(`code,url,expires\nended,${TO},never\noff,${TO},`, 'update=true');
  expect([await api.leadsTo('ended'), notes]).toEqual([
    TO,
    [expect.stringContaining('stays inactive')],
  ]);
});

test('an update refuses what any other change would, and takes only the first row of a code', async () => {
  await api.createLink({ short_code: 'loop', aliases: ['pool'] });
  await api.createLink({ short_code: 'late', starts_at: '2037-01-01T00:00:00Z' });
  await api.createLink({ short_code: 'twice' });
  const file = `code,url,expires\nloop,https://short.example/pool,\nlate,${TO},2030-01-01\ntwice,${TO},\ntwice,${TO}/2,\nnew,${TO},\nnew,${TO}/2,`;
  expect(messages(await run(file, 'update=true'))).toEqual([
    expect.stringMatching(/^2: Not updated: original_url/),
    '3: Not updated: expires_at must be after starts_at',
    '5: The code "twice" is on lines 4 and 5, and only the first counts',
    '7: The code "new" is on lines 6 and 7, and only the first counts',
  ]);
  expect([await api.leadsTo('twice'), await api.leadsTo('new')]).toEqual([TO, TO]);
  expect((await api.send('POST', '/v2/imports/users?update=true', { body: 'a' })).status).toBe(422);
});

test('an update waits for other writers, and changes the links as they left them', async () => {
  for (const short_code of ['moved', 'gone', 'renamed']) await api.createLink({ short_code });
  const release = await api.db.hold(`UPDATE urls SET tags = '{theirs}' WHERE short_code = 'moved';
    DELETE FROM urls WHERE short_code = 'gone';
    UPDATE urls SET short_code = 'other', aliases = '{renamed}' WHERE short_code = 'renamed'`);
  const title = 'Two\nlines, "\\n" and \u2028';
  const cells = `${TO},"${title.replaceAll('"', '""')}."`;
  const report = run(
    `code,url,title\nmoved,${cells}\ngone,${cells}\nrenamed,${cells}`,
    'update=true',
  );
  await until(async () => (await api.db.blocked()) === 1);
  await release();
  expect(await report).toMatchObject({ updated: 2, imported: 1, problems: [] });
  const details = { original_url: TO, title: `${title}.` };
  expect(
    await api.db.query(`SELECT short_code, title, tags, details FROM urls
      LEFT JOIN events ON url_id = urls.id AND event_type = 'updated' ORDER BY 1`),
  ).toEqual([
    { short_code: 'gone', title: details.title, tags: [], details: null },
    { short_code: 'moved', title: details.title, tags: ['theirs'], details },
    { short_code: 'other', title: details.title, tags: [], details },
  ]);
});

test("a member updates their team's links, and learns nothing of others", async () => {
  const [ann, bob] = [await api.createUser(), await api.createUser()];
  const team = await api.created('/v2/teams', { name: 'Sales', user_ids: [ann.id] });
  const key = await api.created('/v2/keys', { name: 'k', user_id: ann.id });
  await api.createLink({ short_code: 'ours', user_id: bob.id, team_id: team.id });
  await api.createLink({
    short_code: 'theirs',
    user_id: bob.id,
    title: 'hidden',
    aliases: ['alias'],
  });
  const file = `code,url,title\nours,${TO},x\nalias,${TO},x`;
  for (const query of ['preview=true', 'result=csv&dry_run=true&update=true'])
    expect((await send(file, query, key)).text).not.toMatch(/hidden|theirs/);
  expect(await run(file, 'update=true', key)).toMatchObject({
    updated: 1,
    different: [],
    problems: [{ line: 3 }],
  });
  expect([(await linkOf('ours')).user_id, (await linkOf('theirs')).title]).toEqual([
    bob.id,
    'hidden',
  ]);
});

test('the result sheet has each row with its short link, and can be mended and imported', async () => {
  const { text, headers } = await send(
    `url,title,Status\n${TO},=A,off\n${TO},B,on\n${TO},B,on\nnonsense,C,on`,
    'result=csv',
  );
  const rows = parse(text, { bom: true, columns: true });
  expect(rows).toMatchObject([
    { title: "'=A", result: 'imported', problem: '' },
    { result: 'imported', problem: '' },
    { result: 'skipped', short_url: rows[1].short_url },
    { result: 'not imported', short_url: '' },
  ]);
  expect(JSON.parse(headers['import-counts'])).toEqual({
    read: 4,
    imported: 2,
    updated: 0,
    skipped: 1,
    problems: 1,
  });
  const again = parse((await send(text.replace('"off"', '"on"'), 'update=true&result=csv')).text, {
    bom: true,
  });
  expect(again.map((row) => row.slice(4, -1).join())).toEqual([
    'result',
    'updated',
    'skipped',
    'skipped',
    'not imported',
  ]);
  expect(await linkOf(new URL(rows[0].short_url).pathname.slice(1))).toMatchObject({
    title: '=A',
    is_active: true,
  });
});

describe('a file of several chunks', () => {
  const fileOf = (cellsOf) =>
    ['code,url,title,expires,clicks', ...times(600, (n) => `n${n},${cellsOf(n)},1`)].join('\n');
  const END = '2037-01-01 00:00:00.000123';
  const first = fileOf((n) => `${TO}/${n},Old,${END}`);
  const stored = () =>
    api.db.query(`SELECT id::int, original_url, title, expires_at::text,
      (SELECT count(*)::int FROM events WHERE url_id = urls.id) AS events,
      ARRAY(SELECT address FROM former_destinations WHERE url_id = urls.id) AS former FROM urls ORDER BY id`);

  test('changes in each row what differs in that row, and uses ids only for new links', async () => {
    await run(first);
    const before = await stored();
    const file = fileOf(
      (n) =>
        `${TO}/${n % 4 === 0 ? 'new' : n},${n % 4 === 1 ? 'New' : 'Old'},${n % 4 === 2 ? '' : END}`,
    );
    expect(await run(`${file}\nlast,${TO},,,0`, 'update=true')).toMatchObject({
      updated: 450,
      skipped: 150,
      imported: 1,
    });
    const changed = (link, n) =>
      [
        { original_url: `${TO}/new`, former: [link.original_url], events: 1 },
        { title: 'New', events: 1 },
        { expires_at: null, events: 1 },
      ][n % 4];
    expect(await stored()).toEqual([
      ...before.map((link, n) => ({ ...link, ...changed(link, n) })),
      expect.objectContaining({ id: before.at(-1).id + 1, title: '' }),
    ]);
  });

  // Nothing waits for these writes, so the next statement, or the commit, must not hide their failure.
  test.each([
    ['INSERT ON click_totals', 0],
    ['INSERT ON click_totals', 599],
    ['UPDATE ON urls', 0],
    ['UPDATE ON urls', 599],
    ['INSERT ON events', 0],
    ['INSERT ON events', 599],
  ])('is not stored if its %s fails for row %i', async (write, row) => {
    const isUpdate = !write.includes('click_totals');
    if (isUpdate) await run(first);
    const before = await stored();
    await api.db.query(`
      CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF (SELECT short_code FROM urls WHERE id = NEW.${write.includes('urls') ? 'id' : 'url_id'}) = 'n${row}' THEN RAISE disk_full; END IF;
        RETURN NULL;
      END $$;
      CREATE TRIGGER fail AFTER ${write} FOR EACH ROW EXECUTE FUNCTION fail()`);
    const again = () => send(first.replaceAll('Old', 'New'), `update=${isUpdate}`);
    const { status } = await again().finally(() => api.db.query('DROP FUNCTION fail CASCADE'));
    expect([status, await stored()]).toEqual([503, before]);
    expect((await again()).body).toMatchObject(isUpdate ? { updated: 600 } : { imported: 600 });
  });
});

describeWith(['redis-server'], 'an update of very many links', () => {
  test.each([
    ['no Redis', false],
    ['two replicas', true],
  ])('reaches the cache, with %s', async (_, isShared) => {
    const env = isShared ? { REDIS_URL: (await startRedis()).url } : {};
    const writer = await startService(env);
    const reader = isShared ? await startService(env, writer.db) : writer;
    const file = (end) => `code,url\n${times(2600, (n) => `c${n},${TO}/${end}`).join('\n')}`;
    const visits = () => Promise.all(['c0', 'c2599'].map((code) => reader.leadsTo(code)));
    await send(file('old'), '', {}, writer);
    await visits();
    expect((await run(file('new'), 'update=true', {}, writer)).updated).toBe(2600);
    expect(await visits()).toEqual([`${TO}/new`, `${TO}/new`]);
  });
});

test("an import's new codes respect aliases and case, and hold off a writer that wants one", async () => {
  const { host } = await api.createDomain(undefined, { ignore_case: true });
  await api.createLink({ domain: host, aliases: ['taken'] });
  const run = async (...codes) => {
    const file = ['code,url', ...codes.map((code) => `${code},https://example.com/${code}`)].join(
      '\n',
    );
    return (await api.upload(`/v2/imports/urls?domain=${host}`, file)).body.imported;
  };
  expect([
    await run('free'),
    await run('TAKEN', 'new'),
    await run('twin', 'TWIN'),
    await run('FREE'),
  ]).toEqual([1, 1, 1, 0]);
  expect(await api.db.count(`url_codes WHERE code = 'free' AND caseless`)).toBe(1);

  // The import stops at its last step, with its link not yet committed.
  const release = await api.db.hold('LOCK audit_log');
  const importing = run('wanted');
  await until(async () => (await api.db.blocked()) === 1);
  const rival = api.post('/v2/urls', {
    original_url: 'https://example.com/',
    domain: host,
    aliases: ['Wanted'],
  });
  await until(async () => (await api.db.blocked()) >= 2);
  await release();
  expect([await importing, (await rival).status]).toEqual([1, 409]);
});
