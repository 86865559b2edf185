import { PASSWORD, signIn } from '../../../../test/support/people';
import { times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

let api;
beforeAll(async () => void (api = await startService()));

describe.each(['', '/v1'])('users under "%s"', (prefix) => {
  test('are created, read, changed and deleted', async () => {
    const fields = { username: `ada${prefix}`, email: `ada${prefix}@mail.test` };
    const created = await api.post(`${prefix}/users`, { ...fields, id: 99, role: 'ignored' });
    expect(created.status).toBe(201);
    expect(created.body).toEqual({
      id: expect.any(Number),
      ...fields,
      created_at: expect.any(String),
    });
    const path = `${prefix}/users/${created.body.id}`;
    expect((await api.get(path)).body).toEqual(created.body);

    const changed = await api.put(path, { username: 'renamed' });
    expect([changed.status, changed.body]).toEqual([200, { ...created.body, username: 'renamed' }]);
    expect((await api.put(path, {})).body).toEqual(changed.body);

    expect(await api.delete(path)).toMatchObject({ status: 204, text: '' });
    for (const answer of [
      await api.get(path),
      await api.put(path, fields),
      await api.delete(path),
    ]) {
      expect([answer.status, answer.body]).toEqual([404, { error: 'User not found' }]);
    }
  });
});

test('times are UTC with no suffix, whatever the zone of the process', async () => {
  const before = Date.now();
  const { created_at } = await api.createUser();
  expect(created_at).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{6})?$/);
  expect(Date.parse(`${created_at}Z`)).toBeGreaterThanOrEqual(before);
  expect(Date.parse(`${created_at}Z`)).toBeLessThanOrEqual(Date.now());
});

test('bad fields are 422 on creation and 400 on change', async () => {
  const user = await api.createUser();
  const bad = { username: 12, email: 'nobody@nowhere' };
  const details = {
    username: 'must be a string',
    email: 'must be an email address, such as name@example.com',
  };
  const body = { error: 'Validation failed', details };
  expect(await api.post('/users', bad)).toMatchObject({ status: 422, body });
  expect(await api.put(`/users/${user.id}`, bad)).toMatchObject({ status: 400, body });
  expect((await api.post('/users', { username: '  ' })).body.details).toEqual({
    username: 'must not be empty',
    email: 'is required',
  });
});

test.each(['username', 'email'])(
  'a taken %s is 409 on creation and 422 on change',
  async (field) => {
    const [first, second] = [await api.createUser(), await api.createUser()];
    const clash = { username: 'free', email: 'free@example.com', [field]: first[field] };
    const body = { error: `A user with this ${field} already exists` };
    expect(await api.post('/users', clash)).toMatchObject({ status: 409, body });
    expect(await api.put(`/users/${second.id}`, clash)).toMatchObject({ status: 422, body });
    expect((await api.get(`/users/${second.id}`)).body).toEqual(second);
  },
);

test('of simultaneous creations with one name, one succeeds', async () => {
  const answers = await Promise.all(
    times(10, (n) => api.post('/users', { username: 'wanted', email: `${n}@wanted.example` })),
  );
  expect(answers.map(({ status }) => status).sort()).toEqual([201, ...times(9, () => 409)]);
});

test("deleting a user deletes the user's links, and no others", async () => {
  const [user, other] = [await api.createUser(), await api.createUser()];
  const doomed = await api.createLink({ user_id: user.id });
  const kept = await api.createLink({ user_id: other.id });
  await api.delete(`/users/${user.id}`);
  expect((await api.get(`/urls/${doomed.id}`)).status).toBe(404);
  expect((await api.visit(kept.short_code)).status).toBe(302);
  expect((await api.get('/events?event_type=deleted')).body.at(-1)).toMatchObject({
    url_id: null,
    user_id: null,
    details: { short_code: doomed.short_code },
  });
});

describe('addresses that differ only in letter case', () => {
  const add = (path, username, email) => api.post(path, { username, email });
  const link = { original_url: 'https://example.com/', password_hash: '' };

  test('are one person in v2, also when they come at once', async () => {
    const release = await api.db.hold('LOCK users IN SHARE MODE');
    const adding = ['Vic', 'vic', 'VIC'].map((name) =>
      add('/v2/users', name, `${name}@Example.com`),
    );
    await until(async () => (await api.db.blocked()) >= 3);
    await release();
    const answers = await Promise.all(adding);
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409]);
    const change = async ({ id }) =>
      (await api.patch(`/v2/users/${id}`, { email: 'vIc@example.com' })).status;
    const { body: first } = answers.find(({ status }) => status === 201);
    expect([await change(await api.createUser()), await change(first)]).toEqual([409, 200]);
  });

  test('stay a pair when an export holds links of both', async () => {
    const file = [
      'short_code,original_url,password_hash,user_id,username,email',
      'pair1,https://example.com/,,7001,lee,Lee@example.com',
      'pair2,https://example.com/,,7002,lee2,lee@example.com',
    ].join('\n');
    const reportOf = async () => (await api.upload('/v2/imports/urls', file)).body;
    expect(await reportOf()).toMatchObject({ imported: 2, problems: [] });
    expect(await reportOf()).toMatchObject({ skipped: 2, problems: [] });
    const { items } = (await api.get('/v2/urls?q=pair')).body;
    expect(items.map(({ user_id }) => user_id)).toEqual([7002, 7001]);
  });

  test('are one person in imports', async () => {
    const { id } = (await add('/v2/users', 'ida', 'Ida@example.com')).body;
    const { body } = await api.post('/v2/imports/users', [
      { username: 'ida', email: 'IDA@example.com' },
      { username: 'ida2', email: 'ida@example.com' },
      { username: 'ida', email: 'Jo@example.com' },
      { username: 'jo', email: 'jo@example.com' },
      { username: 'jo2', email: 'JO@example.com' },
    ]);
    expect([body.skipped, body.imported, ...body.problems.map(({ message }) => message)]).toEqual([
      1,
      1,
      ...['email address', 'username', 'email address'].map(
        (what) => `The ${what} belongs to a different user`,
      ),
    ]);
    await api.post('/v2/imports/urls', [
      { ...link, short_code: 'ida1', username: 'ida', email: 'ida@EXAMPLE.com' },
      { ...link, short_code: 'ida2', username: 'ida3', email: 'ida@EXAMPLE.com' },
    ]);
    expect((await api.get('/v2/urls?q=ida')).body.items).toMatchObject([
      { short_code: 'ida1', user_id: id },
    ]);
  });

  test('are still two in v1, and such a pair keeps working', async () => {
    const pair = [(await add('/users', 'pat1', 'Pat@example.com')).body, await api.createUser()];
    pair[1] = (await api.put(`/users/${pair[1].id}`, { email: 'pat@example.com' })).body;
    expect(
      (await api.upload('/users/bulk', 'username,email\npat3,PAT@example.com\n')).body.imported,
    ).toBe(1);
    for (const { id, email } of pair) {
      expect((await api.patch(`/v2/users/${id}`, { email, role: 'editor' })).status).toBe(200);
      const { token } = await api.created(`/v2/users/${id}/invitation`);
      await signIn(api, { token, password: PASSWORD });
      expect((await signIn(api, { login: email, password: PASSWORD })).body.user_id).toBe(id);
    }
  });
});

describe('the list', () => {
  beforeAll(async () => {
    await api.db.query(`DELETE FROM urls; DELETE FROM users; ALTER SEQUENCE users_id_seq RESTART;
      INSERT INTO users (username, email)
      SELECT n, n || '@example.com' FROM generate_series(1, 1100) n`);
  });

  test.each([
    ['', 1, 20],
    ['page=3&per_page=5', 11, 5],
    ['page=0', 1, 20],
    ['page=-4&per_page=2', 1, 2],
    ['page=x&per_page=y&cursor=z', 1, 20],
    ['per_page=1.5', 1, 20],
    ['per_page=2&per_page=9', 1, 2],
    ['cursor=1095&page=7', 1096, 5],
    ['per_page=99999999999999999999999', 1, 1000],
    ['per_page=0', 1, 0],
    ['page=9223372036854775807&per_page=1000', 1, 0],
  ])('?%s starts at %i and has %i', async (query, first, length) => {
    const { body } = await api.get(`/users?${query}`);
    expect(body.map(({ id }) => id)).toEqual(times(length, (n) => first + n));
  });

  test.each(['/users', '/urls', '/events'])('%s refuses a negative per_page', async (path) => {
    expect(await api.get(`${path}?per_page=-1`)).toMatchObject({
      status: 400,
      body: { details: { per_page: 'must not be negative' } },
    });
  });
});
