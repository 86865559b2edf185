import { followFeed } from '../../../../test/support/feed';
import { startPostgres } from '../../../../test/support/postgres';
import { describeWith } from '../../../../test/support/programs';
import { startRedis } from '../../../../test/support/redis';
import { cachedLink, caching } from '../../../../test/support/replicas';
import { onCleanup, tempFolder, times, until } from '../../../../test/support/resources';
import { KEY, runToEnd, serve, startService } from '../../../../test/support/service';
import { startPair } from '../../../../test/support/standby';

const [OLD, NEW] = ['https://example.com/old', 'https://example.com/new'];

describe('with no Redis', () => {
  test.each(['stop', 'freeze'])(
    'each replica outlasts a %s of PostgreSQL with the links that it has served',
    async (cause) => {
      const postgres = await startPostgres();
      const replicas = [await startService({}, postgres), await startService({}, postgres)];
      const [a] = replicas;
      const { host } = await a.createDomain(undefined, { ignore_case: true });
      for (const short_code of ['kept', 'edited', 'by-sql', 'unseen'])
        await a.createLink({ short_code, original_url: OLD });
      await a.createLink({
        short_code: 'docs',
        original_url: OLD,
        forward_path: true,
        domain: host,
      });
      const placesOf = (api) =>
        Promise.all([
          ...['kept', 'edited', 'by-sql'].map((code) => api.leadsTo(code)),
          api.leadsTo('DOCS/page', { Host: host }),
        ]);
      let visits = 0;
      for (const api of replicas) {
        await until(
          async () => (await api.send('HEAD', '/docs', { headers: { Host: host } })).status === 302,
        );
        visits += (await placesOf(api)).length;
      }

      await a.patch('/v2/urls/2', { original_url: NEW });
      await postgres.query(`UPDATE urls SET original_url = '${NEW}' WHERE short_code = 'by-sql'`);
      const changedAt = performance.now();
      await until(() => performance.now() > changedAt + 2000);
      // A busy machine may have made them forget.
      for (const api of replicas)
        await Promise.all([api.leadsTo('kept'), api.leadsTo('DOCS/page', { Host: host })]);
      await postgres[cause]();
      for (const api of replicas) {
        expect([...(await placesOf(api)), await api.leadsTo('unseen')]).toEqual([
          OLD,
          503,
          503,
          `${OLD}/page`,
          503,
        ]);
        visits += 4;
      }

      await postgres[cause === 'stop' ? 'start' : 'thaw']();
      await until(async () => (await postgres.count('clicks')) === visits);
      for (const api of replicas) await until(async () => (await api.leadsTo('edited')) === NEW);
    },
  );

  test('a replica that cannot follow changes keeps no link for an outage', async () => {
    const postgres = await startPostgres();
    const api = await startService({}, postgres);
    await api.createLink({ short_code: 'a', original_url: OLD });
    expect(await api.leadsTo('a')).toBe(OLD);
    await postgres.query(
      `UPDATE urls SET original_url = '${NEW}'; ALTER TABLE cache_invalidations RENAME TO unreadable`,
    );
    const changedAt = performance.now();
    await until(async () => (await api.get('/health/ready'), performance.now() > changedAt + 2500));
    await postgres.stop();
    expect(await api.leadsTo('a')).toBe(503);
  });
});

describeWith(['redis-server'], 'while PostgreSQL is away', () => {
  test('a stop leaves its clicks in the journal at once, and a start serves what is cached and waits', async () => {
    const [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
    const env = { REDIS_URL: redis.url, DATA_DIR: tempFolder(), STOP_TIMEOUT_SECONDS: '600' };
    const first = await startService(env, postgres);
    await caching(first);
    const { host } = await first.createDomain();
    const [link, uncached] = [
      await cachedLink(first, redis, { original_url: OLD }),
      await first.createLink(),
    ];
    await first.createLink({ domain: host, short_code: link.short_code, original_url: NEW });
    expect(await first.leadsTo(link.short_code, { Host: host })).toBe(NEW);
    await until(async () => String(await redis.command('GET', 'url:last-known')).includes(host));
    await postgres.stop();
    expect(await first.leadsTo(link.short_code)).toBe(OLD);
    expect([await first.stop(), first.stdout]).toEqual([
      0,
      expect.stringContaining('stay in the journal'),
    ]);

    const next = await startService(env, postgres);
    await until(async () => (await next.leadsTo(link.short_code)) === OLD);
    expect([
      await next.leadsTo(link.short_code, { Host: host }),
      await next.leadsTo(uncached.short_code),
    ]).toEqual([NEW, 503]);
    const paths = ['/v2/urls', '/users/1', '/health/ready', '/health', '/metrics', '/v2/status'];
    const answers = await Promise.all(paths.map((path) => next.get(path)));
    expect(answers.map(({ status }) => status)).toEqual([503, 503, 503, 200, 200, 200]);

    await postgres.start();
    await until(async () => (await next.get('/v2/stats')).body.clicks === 4);
    await next.patch(`/v2/urls/${link.id}`, { original_url: NEW });
    expect(await next.leadsTo(link.short_code)).toBe(NEW);
    await postgres.query('UPDATE urls SET is_active = false');
    await until(async () => (await next.leadsTo(link.short_code)) === 410);
  });
});

describe('a cursor of the feed', () => {
  async function click(api, reader, count) {
    await Promise.all(times(count, () => api.visit('a')));
    const known = reader.all.length;
    await until(async () => (await reader.readNew(), reader.all.length >= known + count));
    return reader.all.length - known;
  }

  test('skips nothing after a fail-over to a standby that lagged', async () => {
    const pair = await startPair();
    const api = await startService({ DATABASE_URL: pair.address.url }, pair.primary);
    await api.createLink({ short_code: 'a' });
    const reader = followFeed(api);
    await click(api, reader, 3);
    await pair.lag();
    await click(api, reader, 100);
    await pair.primary.kill();
    await pair.promote();
    pair.address.moveTo(pair.standby.url);
    await until(
      async () =>
        (await api.send('HEAD', '/a')).status === 302 &&
        (await api.get('/health/ready')).status === 200,
    );
    expect(await reader.readNew()).toEqual([]);
    expect(await click(api, reader, 5)).toBe(5);
  });

  test('outlasts a restart and a restore, unless the backup is from before its run', async () => {
    const file = `${tempFolder()}/backup`;
    const env = { DATA_DIR: tempFolder() };
    const command = async (...args) =>
      expect(await runToEnd(env, { args })).toMatchObject({ ending: 0 });
    const start = () => serve({ ...env, API_KEY: KEY });
    const reader = followFeed(await start());
    await reader.api.createLink({ short_code: 'a' });
    await click(reader.api, reader, 3);
    await command('backup', file);
    await click(reader.api, reader, 20);
    const early = Object.assign(followFeed(), { cursor: reader.cursor });

    await reader.api.stop();
    reader.api = await start();
    expect(await click(reader.api, reader, 2)).toBe(2);
    await reader.api.stop();
    await command('restore', '--force', file);
    early.api = reader.api = await start();
    onCleanup(early.api.stop);
    await expect(reader.readNew()).rejects.toThrow('409');
    expect(await click(early.api, early, 4)).toBe(4);
    expect(await followFeed(early.api).readNew()).toHaveLength(7);
  });
});
