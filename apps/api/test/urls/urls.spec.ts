import jsQR from 'jsqr';
import { PNG } from 'pngjs';
import { times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

const original_url = 'https://example.com/';
const OPTIONS = {
  title: 'All options',
  tags: ['a', 'b'],
  starts_at: '2020-01-01T00:00:00Z',
  expires_at: '2999-01-01T00:00:00.123456Z',
  max_visits: 5,
  forward_query: true,
  redirect_status: 308,
  confirm: true,
  rules: [{ when: { systems: ['iOS'] }, url: 'https://example.com/ios' }],
};
const BLANK = {
  title: '',
  tags: [],
  starts_at: null,
  expires_at: null,
  max_visits: null,
  forward_query: false,
  redirect_status: 302,
  confirm: false,
  rules: [],
};

let api;
beforeAll(async () => void (api = await startService({ BASE_URL: 'https://short.example' })));

test('a link needs only its destination, and v1 still shows its eight fields', async () => {
  const link = await api.createLink();
  expect(link).toEqual({
    id: expect.any(Number),
    aliases: [],
    archived: false,
    team_id: null,
    forward_path: false,
    user_id: null,
    owner: null,
    state: 'running',
    short_code: expect.stringMatching(/^\w{6}$/),
    domain: 'short.example',
    short_url: `https://short.example/${link.short_code}`,
    original_url,
    is_active: true,
    created_at: expect.stringMatching(/^\d{4}-.*T.*Z$/),
    updated_at: link.created_at,
    ...BLANK,
    has_password: false,
    clicks: 0,
    bot_clicks: 0,
  });
  expect(Object.keys((await api.get(`/urls/${link.id}`)).body)).toHaveLength(8);
});

test('every option is kept, edited and cleared, and the history never shows a password', async () => {
  const given = { ...OPTIONS, tags: [' a ', 'b', 'a'], starts_at: '2020-01-01T05:30:00+05:30' };
  const link = await api.createLink({ ...given, password: 'hunter2' });
  expect(link).toMatchObject({ ...OPTIONS, has_password: true });
  const path = `/v2/urls/${link.id}`;

  const moved = { original_url: 'https://example.org/new' };
  expect((await api.patch(path, { ...moved, password: 'hunter3' })).body).toMatchObject({
    ...OPTIONS,
    ...moved,
  });
  const nulls = Object.fromEntries(
    [...Object.keys(OPTIONS), 'password'].map((field) => [field, null]),
  );
  expect((await api.patch(path, nulls)).body).toMatchObject({ ...BLANK, has_password: false });
  expect((await api.visit(link.short_code)).headers.location).toBe(moved.original_url);

  const history = await api.get(`${path}/history`);
  expect(history.body.items.map((event) => event.event_type)).toEqual([
    'updated',
    'updated',
    'created',
  ]);
  expect(history.body.items[1].details).toEqual({ ...moved, has_password: true });
  expect(history.text + api.stdout).not.toMatch(/hunter|scrypt/);
  expect((await api.get(path)).body.clicks).toBe(1);
  expect([(await api.delete(path)).status, (await api.get(path)).status]).toEqual([204, 404]);
});

test.each([
  [{ pasword: 'x' }, 'pasword', 'not a known field'],
  [{ original_url: null }, 'original_url', 'must be a string'],
  [{ original_url: 'http://localhost/' }, 'original_url', 'private'],
  [{ tags: 'a' }, 'tags', 'list'],
  [{ tags: times(21, String) }, 'tags', 'at most 20'],
  [{ tags: ['\0'] }, 'tags', 'NUL'],
  [{ expires_at: '2030-01-01T00:00:00' }, 'expires_at', 'RFC 3339'],
  [{ expires_at: '0000-01-01T00:00:00Z' }, 'expires_at', 'must be a date'],
  [
    { starts_at: '2031-01-01T00:00:00Z', expires_at: '2030-01-01T00:00:00Z' },
    'expires_at',
    'after starts_at',
  ],
  [{ max_visits: 0 }, 'max_visits', 'at least 1'],
  [{ redirect_status: 303 }, 'redirect_status', '301, 302, 307 or 308'],
  [{ original_url: 'javascript:alert(1)' }, 'original_url', 'ALLOWED_SCHEMES'],
  [{ original_url: 'mailto:' }, 'original_url', 'something after'],
  [{ password: '' }, 'password', 'empty'],
  [{ is_active: null }, 'is_active', 'true or false'],
])('%j is a 422 problem, on creation and on change', async (fields, name, cause) => {
  const link = await api.createLink();
  const path = `/v2/urls/${link.id}`;
  for (const answer of [
    await api.post('/v2/urls', { original_url, ...fields }),
    await api.patch(path, fields),
  ]) {
    expect(answer.headers['content-type']).toContain('application/problem+json');
    expect([answer.status, answer.body]).toEqual([
      422,
      {
        type: 'about:blank',
        title: 'Unprocessable Entity',
        status: 422,
        detail: 'Validation failed',
        code: 'invalid_fields',
        request_id: answer.headers['x-request-id'],
        errors: { [name]: expect.stringContaining(cause) },
      },
    ]);
  }
  expect((await api.get(path)).body).toEqual(link);
});

test('other failures are problems too', async () => {
  const { id } = await api.createLink();
  const answers = [
    await api.patch(`/v2/urls/${id}`, { domain: 'localhost' }),
    await api.patch(`/v2/urls/${id}`, { user_id: 999 }),
    await api.get('/v2/urls?limit=0'),
    await api.get('/v2/urls?cursor=abc'),
    await api.get('/v2/nothing'),
    await api.put(`/v2/urls/${id}`, {}),
    await api.get('/v2/urls', { key: null }),
  ];
  expect(answers.map(({ body }) => `${body.status} ${body.code}`)).toEqual([
    ...['422 invalid_fields', '422 unknown_user', '422 invalid_fields', '422 invalid_fields'],
    ...['404 not_found', '405 method_not_allowed', '401 unauthorized'],
  ]);
});

test('simultaneous creations may share a new tag, but not a code', async () => {
  const statuses = async (fields) =>
    (await Promise.all(times(2, () => api.post('/v2/urls', { original_url, ...fields }))))
      .map((a) => a.status)
      .sort();
  expect(await statuses({ tags: ['brand new'] })).toEqual([201, 201]);
  expect(await statuses({ short_code: 'wanted' })).toEqual([201, 409]);
  expect((await api.get('/v2/tags')).body.items).toContainEqual({ name: 'brand new', count: 2 });
});

test.each([{}, { short_code: 'once' }])(
  'a repeated Idempotency-Key gives the first link (%j)',
  async (fields) => {
    const headers = { 'Idempotency-Key': JSON.stringify(fields) };
    const create = (more) =>
      api.post('/v2/urls', { original_url, ...fields, ...more }, { headers });
    const answers = await Promise.all(times(8, () => create()));
    expect(new Set(answers.map(({ status, body }) => `${status} ${body.id}`))).toEqual(
      new Set([`201 ${answers[0].body.id}`]),
    );
    expect((await api.get(`/events?url_id=${answers[0].body.id}`)).body).toHaveLength(1);
    expect((await create({ title: 'other' })).body).toMatchObject({
      status: 409,
      code: 'idempotency_conflict',
    });
  },
);

test('the list searches, filters and pages, newest first', async () => {
  const { id: user_id } = await api.createUser();
  const all = [
    { short_code: 'Summer-sale', tags: ['x'] },
    { title: 'ÉTÉ at 100% off', tags: ['x', 'y'] },
    { original_url: 'https://example.com/summer_time', is_active: false },
  ];
  const ids = [];
  for (const fields of all) ids.push((await api.createLink({ user_id, ...fields })).id);
  const list = async (query) =>
    (await api.get(`/v2/urls?user_id=${user_id}&${encodeURI(query)}`)).body;
  const found = async (query) => (await list(query)).items.map(({ id }) => ids.indexOf(id));
  const queries = [
    '',
    'q=summer',
    'q=été',
    'q=%',
    'q=r_t',
    'q=r_s',
    'q=\\',
    'tag=x',
    'tag=x&q=sale',
    'is_active=false',
  ];
  expect(await Promise.all(queries.map(found))).toEqual([
    [2, 1, 0],
    [2, 0],
    [1],
    [1],
    [2],
    [],
    [],
    [1, 0],
    [0],
    [2],
  ]);

  const { next_cursor } = await list('limit=2');
  expect(await list(`limit=1&cursor=${next_cursor}`)).toMatchObject({
    items: [{ id: ids[0] }],
    next_cursor: null,
  });
});

test('links made together each get their own fields and their own answer', async () => {
  const extras = [
    {},
    { tags: ['together'], max_visits: 3 },
    { is_active: false, expires_at: '2099-01-01T00:00:00Z' },
  ];
  const create = (n, more) => api.post('/v2/urls', { original_url, title: `${n}`, ...more });
  const good = () => Promise.all(times(30, (n) => create(n, extras[n % 3])));
  const expected = times(30, (n) => ({
    status: 201,
    body: {
      title: `${n}`,
      tags: n % 3 === 1 ? ['together'] : [],
      max_visits: n % 3 === 1 ? 3 : null,
      is_active: n % 3 !== 2,
    },
  }));

  let answers;
  await until(async () => {
    answers = await good();
    const ids = answers.map(({ body }) => body.id).join();
    return (
      (await api.db.count(`(SELECT DISTINCT xmin::text FROM urls WHERE id IN (${ids})) t`)) < 15
    );
  });
  expect(answers).toMatchObject(expected);

  const before = await api.db.count('urls');
  const refused = [{ user_id: 4_000_000 }, { user_id: 4_000_001 }];
  const mixed = await Promise.all(times(30, (n) => create(n, refused[n % 5])));
  expect(mixed.map(({ status, body }) => body.detail ?? status)).toEqual(
    times(30, (n) => (n % 5 < 2 ? `User ${4_000_000 + (n % 5)} not found` : 201)),
  );
  expect(await api.db.count('urls')).toBe(before + 18);
});

test('a search is served by its index', async () => {
  await api.db.query(`INSERT INTO urls (short_code, original_url, title, is_active)
    SELECT 'many' || n, 'https://example.com/' || md5(n::text), '', true FROM generate_series(1, 20000) n`);
  await api.db.query('VACUUM ANALYZE urls');
  expect((await api.get('/v2/urls?q=many12345')).body.items).toMatchObject([
    { short_code: 'many12345' },
  ]);
  const used = `pg_stat_user_indexes WHERE indexrelname = 'urls_by_pieces' AND idx_scan > 0`;
  // A connection reports its counts after a statement, at most once a second.
  await until(async () => {
    await api.get('/v2/urls?q=c4ca4238a0b9');
    expect(await api.db.count(used)).toBe(1);
  });
});

test('a QR code decodes to the short link', async () => {
  const link = await api.createLink({ short_code: '안내' });
  const { bytes, headers } = await api.get(`/v2/urls/${link.id}/qr?format=png&size=301`);
  const { data, width, height } = PNG.sync.read(bytes);
  expect([headers['content-type'], width]).toEqual(['image/png', 301]);
  expect(jsQR(Uint8ClampedArray.from(data), width, height).data).toBe(link.short_url);
  expect((await api.get(`/v2/urls/${link.id}/qr`)).text).toMatch(/^<svg .*width="512"/);
  expect((await api.get(`/v2/urls/${link.id}/qr?size=99999`)).status).toBe(422);
});
