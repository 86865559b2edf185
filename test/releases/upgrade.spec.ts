import { describeWith } from '../support/programs';
import { startRedis } from '../support/redis';
import { caching } from '../support/replicas';
import { tempFolder, until } from '../support/resources';
import { startService } from '../support/service';
import { startTraffic } from '../support/traffic';
import { describeReleases } from './releases';

describeReleases(
  (release) =>
    describeWith(['redis-server'], "while today's code migrates its database", () => {
      test('its cached link goes on redirecting, and no click is lost', async () => {
        const env = {
          REDIS_URL: (await startRedis()).url,
          DATA_DIR: tempFolder(),
          STOP_TIMEOUT_SECONDS: '5',
        };
        const replicas = [await startService(env, undefined, release)];
        const [old] = replicas;
        await caching(old);
        const { id, short_code } = await old.createLink();
        const traffic = startTraffic((n) => replicas[n % replicas.length].visit(short_code), 4);
        await traffic.more();

        const today = await startService(env, old.db);
        await traffic.more();
        replicas.push(today);
        await traffic.more();
        const outcomes = await traffic.stop();
        await old.stop();

        expect(Object.keys(outcomes)).toEqual(['302']);
        await until(async () => {
          const [link, stats] = await Promise.all([
            today.get(`/v2/urls/${id}`),
            today.get(`/v2/urls/${id}/stats`),
          ]);
          expect([link.body.clicks, stats.body.clicks]).toEqual([outcomes[302], outcomes[302]]);
        });
        const rows = `(SELECT FROM clicks UNION ALL SELECT FROM events WHERE event_type = 'redirect') rows`;
        expect(await old.db.count(rows)).toBe(outcomes[302]);

        await today.patch(`/v2/urls/${id}`, { is_active: false });
        expect((await today.visit(short_code)).status).toBe(410);
      });
    }),
  // 0.1.0 has no journal for its clicks to wait in, and must be stopped first.
  { from: '0.2.0' },
);
