import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { startAuthority } from '../../../../test/support/authority';
import { describeWith } from '../../../../test/support/programs';
import { onCleanup, tempFolder, until } from '../../../../test/support/resources';
import { runToEnd, startService } from '../../../../test/support/service';
import { selfSigned } from '../../../../test/support/tls';

describeWith(['pebble', 'openssl'], 'automatic certificates', () => {
  let authority, api, env, folder;

  const stateOf = async (host) =>
    (await api.get('/v2/certificates')).body.items.find((each) => each.host === host);
  const reaches = (host, status) =>
    until(async () => {
      const state = await stateOf(host);
      expect(state).toMatchObject({ status, ...(status === 'valid' && { error: null }) });
      return state;
    });
  const retry = ({ id }) => api.post(`/v2/domains/${id}/certificate`);

  // Each test counts the orders, or stops the authority, so none can share them.
  async function start(more) {
    const DATA_DIR = tempFolder();
    folder = join(DATA_DIR, 'certificates');
    // Nginx does this in the stack, whose tests cover it.
    const challenges = createServer(async ({ url }, response) =>
      response.end(await readFile(join(folder, 'challenges', basename(url))).catch(() => '')),
    ).listen(0, '127.0.0.1');
    await once(challenges, 'listening');
    onCleanup(() => challenges.close());
    authority = await startAuthority({ httpPort: challenges.address().port });
    env = { ...authority.env, DATA_DIR, BASE_URL: 'https://first.example' };
    api = await startService({ ...env, ...more });
  }

  test('each domain gets one, once, while one with bad DNS fails until it is mended', async () => {
    await start({ WORKERS: '2' });
    await authority.breakDns('bad.example');
    await reaches('first.example', 'pending');
    mkdirSync(join(folder, 'challenges'), { recursive: true });
    const bad = await api.createDomain('bad.example');
    await api.createDomain('bücher.example');
    await api.createDomain('192.0.2.7');

    for (const host of ['first.example', 'xn--bcher-kva.example']) {
      const { expires_at } = await reaches(host, 'valid');
      const file = join(folder, `${host}.pem`);
      const certificate = new X509Certificate(readFileSync(file));
      expect([
        certificate.checkHost(host),
        new Date(certificate.validTo).toISOString(),
        statSync(file).mode & 0o77,
      ]).toEqual([host, expires_at, 0]);
    }
    const failed = await reaches('bad.example', 'failed');
    expect(failed.error).toContain('bad.example');
    expect(Date.parse(failed.next_attempt_at) - Date.now()).toBeGreaterThan(3 * 60_000);
    expect((await stateOf('192.0.2.7')).status).toBe('unsupported');
    const listed = await runToEnd(
      { ...env, DATABASE_URL: api.db.url },
      { args: ['domain', 'list'] },
    );
    expect(listed.stdout).toMatch(/bad\.example.*certificate: failed/);

    await authority.mendDns('bad.example');
    expect((await retry(bad)).body.status).toBe('pending');
    await reaches('bad.example', 'valid');
    expect([authority.issued(), readdirSync(join(folder, 'challenges'))]).toEqual([3, []]);

    await api.delete(`/v2/domains/${bad.id}`);
    await until(() =>
      expect(readdirSync(folder).filter((name) => name.endsWith('.pem'))).toEqual([
        'first.example.pem',
        'xn--bcher-kva.example.pem',
      ]),
    );
  });

  test('a damaged file and one near its end are replaced; the old one stays while the authority is away', async () => {
    await start();
    mkdirSync(join(folder, 'challenges'), { recursive: true });
    await reaches('first.example', 'valid');
    await authority.run.stop();
    const domain = await api.createDomain('old.example');
    const ending = selfSigned('DNS:old.example', 1, -80);
    writeFileSync(join(folder, 'old.example.pem'), Buffer.concat([ending.cert, ending.key]));
    await until(async () =>
      expect(await stateOf('old.example')).toMatchObject({
        status: 'valid',
        error: expect.stringContaining('ECONNREFUSED'),
      }),
    );
    const daysLeft = async () => {
      const ends = (await api.get('/metrics')).text.match(/(?<=^certificate_expiry\S+ )\S+/gm);
      return (Math.min(...ends) - Date.now() / 1000) / 86_400;
    };
    await until(async () => expect(await daysLeft()).toBeCloseTo(1, 1));
    expect((await api.get('/v2/status')).body.checks).toContainEqual({
      name: 'certificates',
      state: 'warning',
      summary: 'The certificate of old.example ends in 23 hours.',
      advice: expect.stringContaining('Try now'),
    });

    await authority.start();
    writeFileSync(join(folder, 'first.example.pem'), 'not a certificate');
    writeFileSync(join(folder, 'first.example.json'), '{"attempts":');
    await retry(domain);
    await until(async () => (await daysLeft()) > 60);
    await reaches('first.example', 'valid');
  });

  test('"try now" keeps within the limit of the authority', async () => {
    await start();
    mkdirSync(folder, { recursive: true });
    const attempts = [4, 3, 2, 1].map((minutes) => Date.now() - minutes * 60_000);
    writeFileSync(
      join(folder, 'often.example.json'),
      JSON.stringify({ attempts, failures: 4, error: 'No DNS' }),
    );
    expect(await retry(await api.createDomain('often.example'))).toMatchObject({
      status: 429,
      body: { detail: expect.stringContaining('wait 56 minutes') },
    });
  });

  test('without ACME_EMAIL there are none, and the end of a supplied one is watched', async () => {
    const { certFile, cert } = selfSigned();
    const plain = await startService({ CERTIFICATE_FILE: certFile });
    expect((await plain.get('/v2/certificates')).body.items).toEqual([]);
    await until(async () =>
      expect(
        await plain.metric('certificate_expiry_timestamp_seconds', { source: 'supplied' }),
      ).toBe(Date.parse(new X509Certificate(cert).validTo) / 1000),
    );
  });
});
