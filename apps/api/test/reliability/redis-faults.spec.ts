import { describeWith } from '../../../../test/support/programs';
import { startRedis } from '../../../../test/support/redis';
import { cachedLink, caching, startReplicas } from '../../../../test/support/replicas';
import { times, until } from '../../../../test/support/resources';
import { startService, USUAL_DEADLINE } from '../../../../test/support/service';
import { startTraffic } from '../../../../test/support/traffic';

describeWith(['redis-server'], 'when Redis fails', () => {
  test.each([
    ['stopped', (redis) => redis.stop(), (redis) => redis.start()],
    ['frozen', (redis) => redis.freeze(), (redis) => redis.thaw()],
    ['flushed', (redis) => redis.command('FLUSHALL'), () => undefined],
    [
      'out of memory',
      (redis) => redis.command('CONFIG', 'SET', 'maxmemory', '1'),
      (redis) => redis.command('CONFIG', 'SET', 'maxmemory', '0'),
    ],
  ])('%s, no request fails, and the cache comes back by itself', async (_, cause, mend) => {
    const { a, replicas, redis } = await startReplicas({
      ...USUAL_DEADLINE,
      RATE_LIMIT: '1000000',
    });
    const link = await cachedLink(a, redis);
    const requests = [
      (api) => api.visit(link.short_code),
      (api) => api.get(`/urls/${link.id}`),
      (api) => api.put(`/urls/${link.id}`, { title: 'changed' }),
    ];
    const traffic = startTraffic((n) => requests[n % 3](replicas[n % 2]));
    await traffic.more(100);
    await cause(redis);
    await traffic.more(300);
    await mend(redis);
    await caching(...replicas);
    expect(Object.keys(await traffic.stop())).toEqual(['200', '302']);
    await cachedLink(a, redis);
  });

  test('before the start, the service serves, is ready, and keeps counting errors', async () => {
    const redis = await startRedis('--requirepass', 'redis-secret');
    await redis.stop();
    const api = await startService({
      REDIS_HOST: '127.0.0.1',
      REDIS_PORT: `${redis.port}`,
      REDIS_PASSWORD: 'redis-secret',
      CACHE_BREAKER_SECONDS: '1',
    });
    expect((await api.visit((await api.createLink()).short_code)).status).toBe(302);
    expect(await api.get('/health/ready')).toMatchObject({
      status: 200,
      body: { status: 'ok', details: { redis: { status: 'down' } } },
    });
    const errors = await api.metric('redis_connection_errors_total');
    await until(async () => (await api.metric('redis_connection_errors_total')) > errors + 1);
    expect(api.stdout.match(/Redis failed/g)).toHaveLength(1);
    await redis.start();
    await caching(api);
    expect(api.stdout).not.toContain('redis-secret');
  });
});

describeWith(['redis-server'], 'a flood of unknown codes', () => {
  test('stores nothing, takes two connections, and does not hide a code made later', async () => {
    const { a, b, replicas, redis, db } = await startReplicas();
    const link = await cachedLink(a, redis);
    await until(async () => (await redis.command('EXISTS', 'url:last-known')) === 1);
    const keys = await redis.command('DBSIZE');
    const flood = startTraffic((n) => replicas[n % 2].visit(`unknown${n}`), 100);
    await flood.more(6000);
    expect(await redis.command('DBSIZE')).toBe(keys);
    expect(await redis.command('HLEN', 'cache:leases')).toBeLessThanOrEqual(4096);
    expect((await b.visit((await a.createLink()).short_code)).status).toBe(302);
    await a.get('/events').then(() => b.get('/events'));

    // With every look-up stuck, cached links and the rest of the API still get through.
    const release = await db.hold('LOCK urls');
    const stuck = `pg_stat_activity WHERE datname = current_database()
      AND wait_event_type = 'Lock' AND query LIKE '%FROM url_codes%'`;
    const more = Promise.all(times(20, (n) => replicas[n % 2].visit(`other${n}`)));
    await until(async () => (await db.count(stuck)) >= 2);
    for (const api of replicas) {
      expect((await api.visit(link.short_code)).status).toBe(302);
      expect((await api.get('/users')).status).toBe(200);
    }
    expect(await db.count(stuck)).toBeLessThanOrEqual(4);
    await release();
    await more;
    expect(Object.keys(await flood.stop())).toEqual(['404']);

    await a.createLink({ short_code: 'unknown1' });
    expect((await b.visit('unknown1')).status).toBe(302);
  });
});
