import { createHash } from 'node:crypto';
import { createDatabase } from '../../../../test/support/postgres';
import { startRedis } from '../../../../test/support/redis';
import { describeWith } from '../../../../test/support/programs';
import { times, until } from '../../../../test/support/resources';
import { KEY, serve, startService } from '../../../../test/support/service';

const OPEN = [
  ...['', '/invitation', '/oidc', '/oidc/callback'].map((path) => `/v2/session${path}`),
  '/{code}',
  '/urls/{code}/redirect',
  '/health',
  '/health/ready',
  '/metrics',
  '/.well-known/waypost-logo.png',
];

test('every route is closed but the listed ones', async () => {
  const api = await startService();
  const { paths } = (await api.get('/apispec.json', { key: null })).body;
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    (/^\/(users|urls|events)/.test(path) ? [path, `/v1${path}`] : [path]).flatMap((spelling) =>
      Object.keys(methods).map((method) => ({
        method,
        path,
        url: spelling.replace(/\{\w+\}/, '1'),
      })),
    ),
  );
  expect(routes.length).toBeGreaterThan(30);
  for (const { method, path, url } of routes) {
    for (const key of [null, 'wrong', `wp_${'a'.repeat(43)}`]) {
      const { status } = await api.send(method, url, { key });
      expect([method, url, status === 401]).toEqual([method, url, !OPEN.includes(path)]);
    }
  }
  const headers = { Authorization: `bearer ${KEY}` };
  expect((await api.get('/users', { key: null, headers })).status).toBe(200);
});

test('AUTH=off admits everyone, and says so', async () => {
  const api = await startService({ AUTH: 'off', API_KEY: '' });
  expect((await api.get('/users', { key: null })).status).toBe(200);
  expect(api.stderr).not.toContain('wp_');
  await until(() => expect(api.stdout).toMatch(/"warn".*AUTH is off/));
});

test('replicas that start together migrate once and make one key, stored as a digest', async () => {
  const db = await createDatabase();
  const replicas = await Promise.all(times(3, () => serve({ DATABASE_URL: db.url })));
  const keys = replicas.flatMap((replica) => replica.key ?? []);
  expect(keys).toHaveLength(1);
  expect(await db.query('SELECT digest FROM api_keys')).toEqual([
    { digest: createHash('sha256').update(keys[0]).digest() },
  ]);
  for (const replica of replicas) {
    expect((await replica.get('/users', { key: keys[0] })).status).toBe(200);
    expect(replica.stdout).not.toContain(keys[0]);
  }
  expect(replicas.filter((replica) => replica.stdout.includes('Applied migration'))).toHaveLength(
    1,
  );
});

const from = (address) => ({ headers: { 'X-Forwarded-For': address } });
const refusalAmong = async (requests) =>
  (await Promise.all(requests)).find(({ status }) => status === 429) ?? false;

describe('the rate limit', () => {
  test('answers 429 with Retry-After, spares redirects and health, and lifts again', async () => {
    const api = await startService({ RATE_LIMIT: '3' });
    const link = await api.createLink();
    const refusal = await until(() =>
      // Neither other routes nor made-up addresses give a client more.
      refusalAmong(
        ['/users', '/urls', '/events', '/users/1'].map((p, n) => api.get(p, from(`192.0.2.${n}`))),
      ),
    );
    expect(refusal.headers['retry-after']).toBe('1');
    expect(refusal.body).toEqual({ error: 'Too many requests: the limit is 3 a second' });
    const spared = times(20, (n) => (n % 2 ? api.visit(link.short_code) : api.get('/health')));
    expect(await refusalAmong(spared)).toBe(false);
    await until(async () => (await api.get('/users')).status === 200);
  });

  test('tells clients apart behind a trusted proxy', async () => {
    const api = await startService({ RATE_LIMIT: '1', TRUST_PROXY: '127.0.0.1' });
    expect(await refusalAmong(times(20, (n) => api.get('/users', from(`192.0.2.${n}`))))).toBe(
      false,
    );
    await until(() =>
      refusalAmong(times(2, (n) => api.get('/users', from(`10.0.0.${n}, 192.0.2.99`)))),
    );
  });
});

describeWith(['redis-server'], 'the rate limit with Redis', () => {
  test('holds across replicas, and in each of them when Redis is gone', async () => {
    const redis = await startRedis();
    const env = { RATE_LIMIT: '1', TRUST_PROXY: '127.0.0.1', REDIS_URL: redis.url };
    const a = await startService(env);
    const b = await startService(env, a.db);
    let clients = 0;
    // A new client each time, so that only a shared count can refuse its one request to each.
    const askEach = (replicas) => {
      const client = from(`10.0.${++clients >> 8}.${clients & 255}`);
      return refusalAmong(replicas.map((replica) => replica.get('/users', client)));
    };
    await until(() => askEach([a, b]));
    await redis.stop();
    expect(await askEach([a, b])).toBe(false);
    await until(() => askEach([a, a]));
  });
});
