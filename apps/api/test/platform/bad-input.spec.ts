import fc from 'fast-check';
import { connect } from 'node:net';
import { startService } from '../../../../test/support/service';

let api, user, link, event;
beforeAll(async () => {
  // A busy machine must not put a warning in the log.
  api = await startService({ SLOW_QUERY_MS: '60000' });
  user = await api.createUser();
  link = await api.createLink();
  event = await api.created('/events', { url_id: link.id, user_id: user.id, event_type: 'x' });
});

const valid = () => ({
  users: { username: 'name', email: 'name@example.com' },
  urls: { user_id: user.id, original_url: 'https://example.com', title: '' },
  events: { url_id: link.id, user_id: user.id, event_type: 'x', details: {} },
});

async function everythingStored() {
  await api.get('/events');
  const tables = ['users', 'urls', 'events'].map(
    (name) => `(SELECT json_agg(t ORDER BY id) FROM ${name} t)`,
  );
  return (await api.db.query(`SELECT md5(concat(${tables.join()}))`))[0].md5;
}

const nested = (depth) => (depth === 1 ? {} : { a: nested(depth - 1) });

test.each([
  ['users', 'username', 'x'.repeat(151), '150 characters'],
  ['users', 'email', `${'x'.repeat(252)}@b.c`, '255 characters'],
  ['users', 'username', 'a\0', 'NUL'],
  ['users', 'email', '\ud800@b.c', 'surrogate'],
  ['urls', 'title', '😀'.repeat(501), '500 characters'],
  ['urls', 'title', '\udc00', 'surrogate'],
  ['urls', 'original_url', `https://example.com/${'é'.repeat(1400)}`, '8192 bytes'],
  ['urls', 'original_url', 'https://example.com/\0', 'NUL'],
  ['urls', 'user_id', 2 ** 64, 'at most'],
  ['events', 'url_id', 1.5, 'integer'],
  ['events', 'event_type', 'x'.repeat(51), '50 characters'],
  ['events', 'details', { a: [{ 'k\0': 1 }] }, 'NUL'],
  ['events', 'details', { a: ['\ud800'] }, 'surrogate'],
  ['events', 'details', { a: 2 ** 63 }, '2^53'],
])('%s: a bad %s is named (case %#)', async (kind, field, value, cause) => {
  const { status, body } = await api.post(`/${kind}`, { ...valid()[kind], [field]: value });
  expect(status).toBe(kind === 'events' ? 400 : 422);
  expect(body.details).toEqual({ [field]: expect.stringContaining(cause) });
});

test('values exactly at a limit are accepted', async () => {
  const title = '😀'.repeat(500);
  expect((await api.post('/urls', { ...valid().urls, title })).body.title).toBe(title);
  expect((await api.post('/events', { ...valid().events, details: nested(31) })).status).toBe(201);
  const body = JSON.stringify(valid().urls).padEnd(1024 * 1024);
  expect((await api.send('POST', '/urls', { body })).status).toBe(201);
});

test.each([
  ['', 400, 'not valid JSON'],
  ['{"a":', 400, 'not valid JSON'],
  ['[]', 400, 'JSON object'],
  ['null', 400, 'JSON object'],
  ['"text"', 400, 'JSON object'],
  [Buffer.from('{"username":"\xff"}', 'latin1'), 400, 'not valid UTF-8'],
  [JSON.stringify(nested(33)), 400, 'deeper than 32'],
  [`{"a":${'['.repeat(400_000)}${']'.repeat(400_000)}}`, 400, 'deeper than 32'],
  ['{}'.padEnd(1024 * 1024 + 1), 413, '1 MB'],
])('bad body %# is refused', async (body, status, cause) => {
  const answer = await api.send('POST', '/users', { body });
  expect([answer.status, answer.body]).toEqual([status, { error: expect.stringContaining(cause) }]);
});

test.each([{ 'Content-Type': 'text/plain' }, { 'Content-Encoding': 'gzip' }])(
  'a body sent with %j is refused',
  async (headers) => {
    expect(await api.post('/users', valid().users, { headers })).toMatchObject({
      status: 400,
      body: { error: expect.stringContaining('JSON') },
    });
  },
);

test.each([
  ['/users/9223372036854775807', 404, 'User not found'],
  ['/urls/2147483648', 404, 'URL not found'],
  ['/urls/9223372036854775808', 400, '64 bits'],
  ['/events?url_id=99999999999999999999', 400, '64 bits'],
  ['/events?event_type=%00', 400, 'NUL'],
  ['/users/abc', 404, 'Not found'],
  ['/no/such/route', 404, 'Not found'],
  ['/%E0%A4%A', 400, 'percent-escape'],
  ['/users/%zz', 400, 'percent-escape'],
  ['/urls/%ED%A0%80/redirect', 400, 'percent-escape'],
  ['/a%00', 400, 'NUL'],
  [`/${'a'.repeat(20_000)}`, 431, '16384 bytes'],
])('bad path %# is refused', async (path, status, cause) => {
  const answer = await api.get(path);
  expect(answer).toMatchObject({ status, text: expect.stringContaining(cause) });
  expect(answer.headers['x-request-id']).toBeDefined();
});

test('a wrong method is 405, with the right ones', async () => {
  expect(await api.delete('/v1/events/1')).toMatchObject({
    status: 405,
    body: { error: 'Method not allowed' },
    headers: { allow: 'GET, PUT, HEAD, OPTIONS' },
  });
  expect((await api.post('/health', {})).status).toBe(405);
  expect((await api.send('OPTIONS', '/users')).headers.allow).toBe('GET, POST, HEAD, OPTIONS');
});

test.each([
  'hello\r\n\r\n',
  'GET http://[ HTTP/1.1\r\nHost: x\r\n\r\n',
  'GET * HTTP/1.1\r\nHost: x\r\n\r\n',
])('the request %j gets a 4xx in JSON', async (request) => {
  const socket = connect(api.port, '127.0.0.1').setEncoding('utf8');
  socket.write(request.replace('Host: x', 'Host: x\r\nConnection: close'));
  expect((await socket.toArray()).join('')).toMatch(/^HTTP\/1.1 4\d\d.*\{"error":/s);
});

const anyText = fc.string({
  unit: fc.oneof(
    fc.string({ unit: 'binary', maxLength: 1 }),
    fc.constantFrom(...'\0\'"\\%@./', '\ud800'),
  ),
});
const anyValue = fc.oneof(
  anyText,
  fc.jsonValue({ stringUnit: 'binary', maxDepth: 3 }),
  fc.double(),
);

test('no body gets a 500, and a refused one changes nothing', async () => {
  const routes = Object.entries({ users: user, urls: link, events: event }).flatMap(
    ([kind, { id }]) => [
      { method: 'POST', path: `/${kind}`, kind },
      { method: 'PUT', path: `/${kind}/${id}`, kind },
    ],
  );
  const requests = fc.constantFrom(...routes).chain((route) => {
    const names = fc.constantFrom(...Object.keys(valid()[route.kind]), 'is_active');
    return fc.tuple(fc.constant(route), fc.dictionary(names, anyValue, { maxKeys: 2 }));
  });
  const statuses = new Set();
  await fc.assert(
    fc.asyncProperty(requests, async ([{ method, path, kind }, changes]) => {
      const before = await everythingStored();
      const { status } = await api.send(method, path, { json: { ...valid()[kind], ...changes } });
      statuses.add(status);
      expect(status).toBeLessThan(500);
      expect(status < 400 || (await everythingStored()) === before).toBe(true);
    }),
    { seed: 1, numRuns: 300 },
  );
  expect([...statuses]).toEqual(expect.arrayContaining([200, 201, 400, 422]));
});

test('no path or query gets a 500', async () => {
  const piece = fc.oneof(
    fc.constantFrom('%', '%00', '%ff', '%C3%A9', '/', '..', '?', '&', '-1', '9'.repeat(19), '1'),
    fc.constantFrom(
      'cursor=',
      'page=',
      'per_page=',
      'user_id=',
      'event_type=',
      'a[b]=',
      '/redirect',
    ),
  );
  const start = fc.constantFrom('/', '/users', '/urls', '/urls/', '/events?', '/docs/', '/v2/urls');
  await fc.assert(
    fc.asyncProperty(start, fc.array(piece), async (first, pieces) => {
      expect((await api.get(first + pieces.join(''))).status).toBeLessThan(500);
    }),
    { seed: 2, numRuns: 400 },
  );
  expect(api.logs().filter(({ level }) => level !== 'info')).toEqual([]);
});
