import { once } from 'node:events';
import { chmodSync, chownSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { createServer } from 'node:tls';
import { claimPort } from '../../src/runtime/http/claim-port';
import { startPostgres } from '../../../../test/support/postgres';
import { describeWith } from '../../../../test/support/programs';
import { startRedis } from '../../../../test/support/redis';
import { cachedLink, caching } from '../../../../test/support/replicas';
import { onCleanup, until } from '../../../../test/support/resources';
import { runToEnd, startService } from '../../../../test/support/service';
import { selfSigned } from '../../../../test/support/tls';

describeWith(['openssl'], "PostgreSQL with its provider's own authority", () => {
  test('is refused with the remedies, and each of them works', async () => {
    const { certFile, keyFile } = selfSigned();
    const postgres = await startPostgres(
      `ssl_cert_file = '${certFile}'\nssl_key_file = '${keyFile}'\n`,
    );
    const [{ data_directory }] = await postgres.query('SHOW data_directory');
    const { uid, gid } = statSync(data_directory);
    chownSync(keyFile, uid, gid);
    chmodSync(keyFile, 0o600);
    await postgres.query('ALTER SYSTEM SET ssl = on');
    await postgres.stop();
    await postgres.start();

    const migrate = (more) =>
      runToEnd({ DATABASE_URL: `${postgres.url}?sslmode=require${more}` }, { args: ['migrate'] });
    expect(await migrate('')).toMatchObject({
      ending: 1,
      stderr: expect.stringMatching(/self-signed.*sslrootcert=.*uselibpqcompat=true/s),
    });
    expect((await migrate(`&sslrootcert=${selfSigned().certFile}`)).ending).toBe(1);
    expect((await migrate('&uselibpqcompat=true')).ending).toBe(0);
    const api = await startService(
      { DATABASE_URL: `${postgres.url}?sslmode=require&sslrootcert=${certFile}` },
      postgres,
    );
    expect(await api.leadsTo((await api.createLink()).short_code)).toBe('https://example.com/');
  });
});

describeWith(['redis-server', 'openssl'], 'a hosted Redis', () => {
  test('is told its name over TLS, and when full is still read and still cleared', async () => {
    const redis = await startRedis('--maxmemory', '64mb', '--maxmemory-policy', 'volatile-lru');
    const tls = selfSigned();
    // As a provider's front end does, it serves only those who name their server.
    const front = createServer(tls, (socket) => {
      if (socket.servername !== 'localhost') return socket.destroy();
      const back = connect(redis.port, '127.0.0.1');
      for (const each of [socket, back]) each.on('error', () => undefined);
      socket.pipe(back).pipe(socket);
    }).listen(0, '127.0.0.1');
    await once(front, 'listening');
    onCleanup(() => front.close());
    const REDIS_URL = `rediss://localhost:${front.address().port}`;
    const api = await startService({
      REDIS_URL,
      NODE_EXTRA_CA_CERTS: tls.certFile,
      CACHE_BREAKER_SECONDS: '1',
    });
    await caching(api);
    await until(() => /maxmemory-policy volatile-lru.*allkeys-lfu/.test(api.stdout));

    const [cached, fresh] = [await cachedLink(api, redis), await api.createLink()];
    await redis.command('CONFIG', 'SET', 'maxmemory', '1');
    expect(await api.leadsTo(fresh.short_code)).toBe('https://example.com/');
    await until(() => api.stdout.includes('Redis is full'));
    const hits = await api.metric('cache_hits_total');
    await api.visit(cached.short_code);
    expect(await api.metric('cache_hits_total')).toBe(hits + 1);
    await api.patch(`/v2/urls/${cached.id}`, { original_url: 'https://example.com/new' });
    expect(await api.leadsTo(cached.short_code)).toBe('https://example.com/new');
    // Also when it must record that it was cleared.
    await redis.command('DEL', 'cache:origin');
    await until(async () => (await redis.command('EXISTS', 'cache:origin')) === 1);
    expect(api.stdout).not.toContain('OOM');
  });

  test.each([
    [
      'a cluster',
      async () => [
        '--cluster-enabled',
        'yes',
        '--cluster-port',
        `${await claimPort('127.0.0.1', 0)}`,
      ],
    ],
    [
      'a read-only replica',
      async () => ['--replicaof', '127.0.0.1', `${(await startRedis()).port}`],
    ],
  ])('that is %s is named as such, and links work without it', async (kind, options) => {
    const api = await startService({ REDIS_URL: (await startRedis(...(await options()))).url });
    await until(() => api.stdout.includes(`it is ${kind}`));
    expect(await api.leadsTo((await api.createLink()).short_code)).toBe('https://example.com/');
  });
});
