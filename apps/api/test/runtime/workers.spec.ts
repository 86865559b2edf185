import { startPostgres } from '../../../../test/support/postgres';
import { childrenOf } from '../../../../test/support/processes';
import { describeWith } from '../../../../test/support/programs';
import { startRedis } from '../../../../test/support/redis';
import { cachedLink } from '../../../../test/support/replicas';
import { times, until } from '../../../../test/support/resources';
import { serve, startService, WAYPOST } from '../../../../test/support/service';
import { startTraffic } from '../../../../test/support/traffic';

const workersOf = (api) => childrenOf(api.child.pid);
const restarts = (api, reason) => api.metric('worker_restarts_total', { reason });
const redirects = (api) => api.metric('http_requests_total', { status: 302 });

/** Half of the visits keep their connection, and half open a new one. */
const visits = (api, link) =>
  startTraffic((n) => api.visit(link.short_code, n % 2 ? { Connection: 'close' } : {}));

test('SIGHUP replaces every worker with no failed request, lost click or falling counter', async () => {
  const api = await startService({ WORKERS: '2' });
  const before = workersOf(api);
  const traffic = visits(api, await api.createLink());
  await traffic.more();
  api.child.kill('SIGHUP');
  const readings = [];
  await until(async () => {
    readings.push(await redirects(api));
    return workersOf(api).every((pid) => !before.includes(pid));
  });
  const outcomes = await traffic.stop();
  expect(outcomes).toEqual({ 302: await redirects(api) });
  expect(readings).toEqual(readings.toSorted((x, y) => x - y));
  expect([before.length, workersOf(api).length, await restarts(api, 'reload')]).toEqual([2, 2, 2]);
  await until(async () => (await api.db.count('clicks')) === outcomes[302]);
  // Every line of every worker is whole.
  await until(() => api.logs().filter(({ status }) => status === 302).length === outcomes[302]);
});

describe('of two workers', () => {
  let api;
  beforeAll(
    async () => void (api = await startService({ WORKERS: '2', REQUEST_TIMEOUT_SECONDS: '5' })),
  );

  test.each([
    ['crash', 'SIGKILL'],
    ['unresponsive', 'SIGSTOP'],
  ])('a worker is replaced after a %s, and its counts are kept', async (reason, signal) => {
    const total = (await redirects(api)) + 20;
    const link = await api.createLink();
    await Promise.all(times(20, () => api.visit(link.short_code)));
    expect(await redirects(api)).toBe(total);
    const [victim] = workersOf(api);
    process.kill(victim, signal);
    await until(() => !workersOf(api).includes(victim));
    await until(async () => (await api.metric('workers')) === 2);
    expect([await redirects(api), await restarts(api, reason)]).toEqual([total, 1]);
    expect(await api.metric('http_request_duration_seconds_count', { status: 302 })).toBe(total);
    for (const worker of [1, 2]) {
      expect(await api.metric('process_resident_memory_bytes', { worker })).toBeGreaterThan(0);
      expect(await api.metric('process_cpu_seconds_total', { worker })).toBeGreaterThan(0);
    }
  });
});

test('MAX_REQUESTS recycles the only worker with no failed request', async () => {
  const api = await startService({ MAX_REQUESTS: '100', MAX_REQUESTS_JITTER: '50' });
  const traffic = visits(api, await api.createLink());
  await until(async () => (await restarts(api, 'max_requests')) >= 2);
  expect(Object.keys(await traffic.stop())).toEqual(['302']);
});

test('SIGTTIN and SIGTTOU add and remove a worker; only a lone one caches in memory', async () => {
  const api = await serve({});
  const link = await api.createLink();
  const hitsFromReading = async () => {
    const before = await api.metric('cache_hits_total');
    for (let n = 0; n < 4; n++)
      await api.get(`/urls/${link.id}`, { headers: { Connection: 'close' } });
    return (await api.metric('cache_hits_total')) - before;
  };
  expect(await hitsFromReading()).toBe(3);
  const traffic = startTraffic(() => api.get('/health'));

  api.child.kill('SIGTTIN');
  await until(async () => (await api.metric('workers')) === 2);
  expect(await hitsFromReading()).toBe(0);
  await api.put(`/urls/${link.id}`, { title: 'changed meanwhile' });

  for (const wanted of [1, 2]) {
    api.child.kill('SIGTTOU');
    await until(() => api.stdout.match(/Workers wanted: 1/g)?.length === wanted);
  }
  await until(async () => (await hitsFromReading()) > 0);
  expect((await api.get(`/urls/${link.id}`)).body.title).toBe('changed meanwhile');
  expect(await api.metric('workers')).toBe(1);
  expect(Object.keys(await traffic.stop())).toEqual(['200']);
});

describeWith(['redis-server'], 'a reload while PostgreSQL is away', () => {
  test('fails no redirect and loses no click', async () => {
    const [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
    const api = await startService({ REDIS_URL: redis.url }, postgres);
    const traffic = visits(api, await cachedLink(api, redis));
    await until(async () => (await redis.command('EXISTS', 'url:last-known')) === 1);
    await postgres.stop();
    api.child.kill('SIGHUP');
    await until(async () => (await restarts(api, 'reload')) === 1);
    await traffic.more();
    await postgres.start();
    const outcomes = await traffic.stop();
    expect(Object.keys(outcomes)).toEqual(['302']);
    await until(async () => (await postgres.count('clicks')) === outcomes[302]);
  });
});

describe('as a user starts it', () => {
  let api;
  beforeAll(async () => void (api = await startService({}, undefined, { command: WAYPOST })));

  test('with an outside database and no Redis there is no cache', async () => {
    const link = await api.createLink();
    for (let n = 0; n < 3; n++) await api.visit(link.short_code);
    expect(await api.metric('cache_hits_total')).toBe(0);
  });

  test("scrapes do not grow the supervisor's young heap", async () => {
    const young = () =>
      api.metric('nodejs_heap_space_size_total_bytes', { worker: 'primary', space: 'new' });
    const atStart = await young();
    for (let scrape = 0; scrape < 300; scrape++) await api.get('/metrics');
    // An idle V8 gives half of the smallest size back, and takes it again when it has work.
    expect(await young()).toBeLessThanOrEqual(Math.max(atStart, 4 * 2 ** 20));
    expect(atStart).toBeGreaterThan(0);
  });
});
