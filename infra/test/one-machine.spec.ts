import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { claimPort } from '../../apps/api/src/runtime/http/claim-port';
import { expectVisitorsApart, startCdn } from '../../test/support/cdn';
import { createClient, JAPAN } from '../../test/support/client';
import { describeWith } from '../../test/support/programs';
import { tempFolder, until } from '../../test/support/resources';
import { launch, ROOT, startService } from '../../test/support/service';
import { startTraffic } from '../../test/support/traffic';
import { METRICS_PATHS } from './metrics-paths';
import { read } from './monitoring';

describeWith(['systemd-analyze'], 'the systemd unit', () => {
  const complaints = (file) =>
    spawnSync('systemd-analyze', ['verify', file], { encoding: 'utf8' }).stderr.match(/waypost.*/g);

  test('has nothing that systemd objects to', () => {
    expect(complaints(join(ROOT, 'infra/server/waypost.service'))).toBeNull();
    const misspelt = join(tempFolder(), 'waypost.service');
    writeFileSync(misspelt, read('infra/server/waypost.service').replace('KillMode', 'KilMode'));
    expect(complaints(misspelt)).toEqual([expect.stringContaining('KilMode')]);
  });
});

describeWith(['caddy'], 'Caddy', () => {
  async function startCaddy(api, caddyfile = read('infra/server/Caddyfile')) {
    const [cwd, port] = [tempFolder(), await claimPort('127.0.0.1', 0)];
    // Plain HTTP, so that it asks no authority for a certificate.
    const site = caddyfile
      .replace('short.example {', `http://:${port} {\nbind 127.0.0.1`)
      .replace(':5000', `:${api.port}`);
    writeFileSync(join(cwd, 'Caddyfile'), `{\nadmin off\nauto_https off\n}\n${site}`);
    launch({ HOME: cwd }, { cwd, command: ['caddy', 'run'] });
    const front = createClient(port);
    await until(async () => (await front.get('/health')).status === 200);
    return { ...front, port };
  }

  test('behind a CDN that both list, countries and rate limits follow the visitor; else the status warns', async () => {
    const CDN = '127.0.0.9';
    const api = await startService({ TRUST_PROXY: `127.0.0.1,${CDN}`, RATE_LIMIT: '20' });
    const listing = read('infra/server/Caddyfile').replace(
      /# trusted_proxies \S+/,
      `trusted_proxies ${CDN}`,
    );
    const link = await api.createLink();
    await expectVisitorsApart(
      await startCdn((await startCaddy(api, listing)).port, api.key, CDN),
      link,
    );

    const unlisted = await startCdn((await startCaddy(api)).port, api.key, CDN);
    await until(
      async () => {
        await unlisted.as(JAPAN).visit(link.short_code, { 'CF-Connecting-IP': JAPAN });
        expect((await api.get('/v2/status')).body.checks.at(-1)).toMatchObject({
          state: 'warning',
          summary: expect.stringContaining(CDN),
        });
      },
      60_000,
      100,
    );
  });

  test('hides the metrics, and holds visitors through a restart', async () => {
    const api = await startService();
    const front = await startCaddy(api);
    for (const path of METRICS_PATHS) {
      expect([path, (await front.get(path)).text.includes('# TYPE')]).toEqual([path, false]);
    }

    const link = await api.createLink();
    const traffic = startTraffic(() => front.visit(link.short_code), 2);
    await traffic.more(20);
    await api.stop();
    await startService({ PORT: `${api.port}` }, api.db);
    await traffic.more(20);
    expect(Object.keys(await traffic.stop())).toEqual(['302']);
  });
});
