import { JAPAN } from '../../../../test/support/client';
import { followFeed } from '../../../../test/support/feed';
import { times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';
import { startTraffic } from '../../../../test/support/traffic';

const [FIRST, SECOND, OF_RULE] = ['first', 'second', 'rule/{path}'].map(
  (path) => `https://example.com/${path}`,
);

const keyOf = async (api, user) => ({
  key: (await api.created('/v2/keys', { name: 'Key', user_id: user.id })).key,
});

test('a reader gets each click once, while replicas and an import store them out of order', async () => {
  const api = await startService();
  const [other, link] = [await startService({}, api.db), await api.createLink()];
  const imported = await api.createLink();
  const reader = followFeed(api, { limit: 7 });
  expect(await reader.readNew()).toEqual([]);

  // The import draws its ids, and then cannot commit.
  const release = await api.db.hold('LOCK audit_log');
  const upload = api.post(
    `/v2/imports/clicks?url_id=${imported.id}`,
    times(20, (n) => ({ time: `2024-01-${10 + n}` })),
  );
  await until(async () => (await api.db.blocked()) === 1);
  const traffic = startTraffic((n) => [api, other][n % 2].visit(link.short_code), 4);
  await until(async () => (await api.db.count('clicks')) > 50);
  expect(await reader.readNew()).toEqual([]);
  await release();
  expect((await upload).body.imported).toBe(20);
  await until(async () => (await reader.readNew(5), reader.all.length > 200));

  const stored = (await traffic.stop())[302] + 20;
  await until(async () => (await reader.readNew(), reader.all.length >= stored));
  const ids = (await api.db.query('SELECT id FROM clicks ORDER BY id')).map(({ id }) => Number(id));
  expect([ids.length, reader.all.map(({ id }) => id)]).toEqual([stored, ids]);
});

test('a click tells its domain and destination, but no former one that is not the reader’s to see', async () => {
  const api = await startService({ TRUST_PROXY: '127.0.0.1' });
  const [maker, heir, stranger] = await Promise.all(times(3, () => api.createUser()));
  const { host } = await api.createDomain();
  const rules = [{ when: { countries: ['JP'] }, url: OF_RULE }];
  const link = await api.createLink({
    domain: host,
    original_url: FIRST,
    rules,
    user_id: maker.id,
  });
  const visit = (headers) => api.visit(link.short_code, { Host: host, ...headers });
  await visit();
  await visit({ 'X-Forwarded-For': JAPAN });
  await api.patch(`/v2/urls/${link.id}`, { original_url: SECOND });
  await visit({ 'User-Agent': 'curl/8' });
  await api.patch(`/v2/urls/${link.id}`, { user_id: heir.id });

  const seenBy = async (options) =>
    (await followFeed(api, {}, options).readNew()).map(({ domain, destination }) => [
      domain,
      destination,
    ]);
  const all = [FIRST, OF_RULE, SECOND].map((destination) => [host, destination]);
  expect(await seenBy({})).toEqual(all);
  expect(await seenBy(await keyOf(api, heir))).toEqual([[host, null], ...all.slice(1)]);
  expect([await seenBy(await keyOf(api, maker)), await seenBy(await keyOf(api, stranger))]).toEqual(
    [[], []],
  );
  const listed = (await api.get('/v2/clicks')).body.items;
  expect(listed.reverse()).toEqual(await followFeed(api).readNew());
  expect((await api.get('/v2/clicks?format=csv')).text).toContain(`"${host}","${FIRST}"`);

  await api.delete(`/v2/urls/${link.id}`);
  expect(await seenBy({})).toEqual(times(3, () => [null, null]));
});

test('a cursor of another database is 409, and a bad one 422', async () => {
  const [api, other] = await Promise.all([startService(), startService()]);
  await other.visit((await other.createLink()).short_code);
  const reader = followFeed(other);
  await until(async () => (await reader.readNew()).length === 1);
  const queries = [
    `cursor=${reader.cursor}`,
    'cursor=7',
    'cursor=',
    'limit=10001',
    'limit=0',
    'country=DE',
  ];
  const answers = await Promise.all(queries.map((query) => api.get(`/v2/clicks/feed?${query}`)));
  expect(answers.map(({ status }) => status)).toEqual([409, 422, 422, 422, 422, 400]);
  expect(answers[0].body.code).toBe('stale_cursor');
});

describe('deleting clicks', () => {
  let api;
  beforeAll(async () => void (api = await startService()));

  test('needs an administrator and a filter, none of which may be empty', async () => {
    const editor = await api.created('/v2/users', {
      username: 'ed',
      email: 'ed@example.com',
      role: 'editor',
    });
    const queries = [
      '',
      'dry_run=true',
      'tz=UTC',
      'from=2020-01-01&tag=',
      'url_id=999',
      'contry=DE',
      'country=UK',
    ];
    const answers = await Promise.all([
      api.delete('/v2/clicks?from=2020-01-01', await keyOf(api, editor)),
      ...queries.map((query) => api.delete(`/v2/clicks?${query}`)),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([403, 422, 422, 422, 422, 404, 400, 400]);
  });

  test('gives a limited link its visits back, and is in the audit log', async () => {
    const link = await api.createLink({ max_visits: 2 });
    const visit = async (host) =>
      (await api.visit(link.short_code, { Referer: `https://${host}/` })).status;
    expect([
      await visit('junk.example'),
      await visit('good.example'),
      await visit('good.example'),
    ]).toEqual([302, 302, 410]);
    const junk = `/v2/clicks?url_id=${link.id}&referrer=junk.example`;
    expect([(await api.delete(`${junk}&dry_run=true`)).body, await visit('good.example')]).toEqual([
      { deleted: 1 },
      410,
    ]);
    expect([(await api.delete(junk)).body, await visit('good.example')]).toEqual([
      { deleted: 1 },
      302,
    ]);
    expect((await api.get('/v2/audit?action=clicks')).body.items).toMatchObject([
      {
        action: 'clicks.deleted',
        changes: { deleted: 1, url_id: link.id, referrer: 'junk.example' },
      },
    ]);
  });
});

test('importing past clicks keeps the visits of a limited link that are not stored yet', async () => {
  const api = await startService();
  await api.post('/v2/imports/urls', [
    { short_code: 'few', original_url: FIRST, max_visits: 100, clicks: 3 },
  ]);
  const release = await api.db.hold('LOCK event_writers');
  for (let n = 0; n < 6; n++) await api.visit('few');
  await api.post(
    '/v2/imports/clicks',
    times(5, (n) => ({ code: 'few', time: `2024-01-1${n}` })),
  );
  await release();
  const { clicks } = (await api.get('/v2/stats?from=2024-01-01')).body;
  expect([clicks, (await api.get('/v2/urls/1')).body.clicks]).toEqual([11, 11]);
});
