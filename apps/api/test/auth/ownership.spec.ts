import { hash } from 'node:crypto';
import { startService } from '../../../../test/support/service';

const original_url = 'https://example.com/secret-place';

let api, owner, stranger, link;

async function person(name) {
  const user = await api.createUser(name);
  const { id: keyId, key } = await api.created('/v2/keys', {
    name: `key of ${name}`,
    user_id: user.id,
  });
  return { id: user.id, keyId, key };
}

beforeAll(async () => {
  api = await startService();
  [owner, stranger] = [await person('secret-owner'), await person('stranger')];
  const fields = { original_url, password: 'p', tags: ['secret-tag'], short_code: 'secret-code' };
  link = (await api.post('/v2/urls', fields, owner)).body;
  await api.send('POST', '/secret-code', { body: 'password=p' });
});

test("a user's key cannot reach further by naming others", async () => {
  const statusOf = async (request) => (await request).status;
  const own = (await api.post('/v2/urls', { original_url: 'https://example.com' }, stranger)).body;
  expect(own.user_id).toBe(stranger.id);
  for (const query of [
    `/urls?user_id=${owner.id}`,
    `/events?user_id=${owner.id}`,
    `/events?url_id=${link.id}`,
  ]) {
    expect((await api.get(query, stranger)).body).toEqual([]);
  }
  expect((await api.get(`/v2/urls?user_id=${owner.id}`, stranger)).body.items).toEqual([]);
  for (const user_id of [owner.id, null])
    expect(await statusOf(api.patch(`/v2/urls/${own.id}`, { user_id }, stranger))).toBe(403);
  expect(
    await statusOf(
      api.post('/events', { url_id: own.id, user_id: owner.id, event_type: 'x' }, stranger),
    ),
  ).toBe(404);
  expect(await statusOf(api.post('/v2/keys', { name: 'x', admin: true }, stranger))).toBe(403);
  expect(await statusOf(api.post('/v2/imports/users', [], stranger))).toBe(403);
  const events = [{ url_id: link.id, event_type: 'redirect', timestamp: '2025-01-01' }];
  expect((await api.post('/v2/imports/events', events, stranger)).body.imported).toBe(0);
  expect((await api.get('/v2/stats', stranger)).body).toMatchObject({ clicks: 0, top_urls: [] });
  expect((await api.get('/v2/stats', owner)).body).toMatchObject({
    clicks: 1,
    top_urls: [{ id: link.id }],
  });

  const headers = { 'Idempotency-Key': 'same' };
  const made = await Promise.all(
    [owner, stranger].map(({ key }) =>
      api.post('/v2/urls', { original_url: 'https://example.com' }, { key, headers }),
    ),
  );
  expect(made.map(({ body }) => body.user_id)).toEqual([owner.id, stranger.id]);
});

test('a key is shown once, is never an administrator by default, and goes with its user', async () => {
  expect((await api.post('/v2/keys', { name: 'x' })).status).toBe(422);
  expect((await api.post('/v2/keys', { name: 'x', admin: true, user_id: owner.id })).status).toBe(
    422,
  );
  const leaver = await person('leaver');
  expect((await api.get('/v2/me', leaver)).body).toEqual({
    team_ids: [],
    second_factor: 'off',
    admin: false,
    user_id: leaver.id,
    username: 'leaver',
    role: 'member',
    key: { id: leaver.keyId, name: 'key of leaver' },
  });
  expect(
    (await api.get('/v2/keys')).text +
      JSON.stringify(await api.db.query('SELECT api_keys::text FROM api_keys')),
  ).not.toContain(leaver.key);
  await api.delete(`/users/${leaver.id}`);
  expect((await api.get('/v2/me', leaver)).status).toBe(401);
});

describe('a create key learns only which link it is', () => {
  const KNOWN = { title: '', tags: [], clicks: 0, bot_clicks: 0 };
  const keyWith = (fields) =>
    api.created('/v2/keys', { name: 'maker', access: 'create', ...fields });

  test('when a link is reused, by any of the three APIs', async () => {
    const maker = await person('maker');
    const fields = { original_url: 'https://example.com/known', user_id: maker.id };
    const [theirs, anyones] = [
      await keyWith({ user_id: maker.id }),
      await keyWith({ admin: true }),
    ];
    const { id, short_code } = await api.createLink({
      ...fields,
      title: 'secret-title',
      tags: ['secret-tag'],
    });
    await api.visit(short_code);
    await api.get(`/v2/urls/${id}`);
    const reuse = async (who) => (await api.post('/v2/urls', { ...fields, reuse: true }, who)).body;
    expect(await reuse(maker)).toMatchObject({ id, title: 'secret-title', clicks: 1 });
    for (const key of [theirs, anyones])
      expect(await reuse(key)).toMatchObject({ id, short_code, ...KNOWN });

    const yourls = `/yourls-api.php?action=shorturl&format=json&url=${fields.original_url}`;
    expect((await api.get(yourls, theirs)).body).toMatchObject({
      title: '',
      url: { keyword: short_code, title: '' },
    });
    const shlink = { longUrl: fields.original_url, findIfExists: true, forwardQuery: false };
    const { body, text } = await api.post('/rest/v3/short-urls', shlink, theirs);
    expect([body.shortCode, body.visitsSummary.total, text.includes('secret')]).toEqual([
      short_code,
      0,
      false,
    ]);
  });

  test('when an Idempotency-Key is repeated after the link has changed', async () => {
    const options = { ...(await keyWith({ admin: true })), headers: { 'Idempotency-Key': 'once' } };
    const create = async () =>
      (await api.post('/v2/urls', { original_url: 'https://example.com/', title: 'sent' }, options))
        .body;
    const first = await create();
    await api.visit(first.short_code);
    await api.patch(`/v2/urls/${first.id}`, {
      ...{ original_url, title: 'secret', tags: ['secret'], user_id: (await api.createUser()).id },
      ...{ max_visits: 5, confirm: true, is_active: false, redirect_status: 301, password: 'p' },
      rules: [{ when: { percent: 5 }, url: original_url }],
    });
    await api.get(`/v2/urls/${first.id}`);
    expect(await create()).toEqual(first);
  });
});

test('an Idempotency-Key with another password is a conflict, and the first request stays a repeat', async () => {
  const create = async (key, password) => {
    const { status, body } = await api.post(
      '/v2/urls',
      { original_url, password },
      { headers: { 'Idempotency-Key': key } },
    );
    return status === 201 ? body.id : status;
  };
  const id = await create('new', 'first');
  expect([
    await create('new', 'first'),
    await create('new', 'second'),
    await create('new', null),
  ]).toEqual([id, 409, 409]);
  await api.patch(`/v2/urls/${id}`, { title: 'edited' });
  expect([await create('new', 'first'), await create('new', 'second')]).toEqual([id, 409]);

  // As releases 0.1.0 and 0.2.0 stored it.
  const old = await api.createLink({ original_url, password: 'first' });
  const request = [null, { original_url, user_id: null, has_password: true }];
  await api.db.query('UPDATE urls SET idempotency_key = $2, request_digest = $3 WHERE id = $1', [
    old.id,
    hash('sha256', 'null old'),
    hash('sha256', JSON.stringify(request)),
  ]);
  expect([await create('old', 'first'), await create('old', 'second')]).toEqual([old.id, 409]);

  for (const each of [id, old.id]) await api.patch(`/v2/urls/${each}`, { password: 'third' });
  expect([await create('new', 'first'), await create('old', 'first')]).toEqual([id, old.id]);
});
