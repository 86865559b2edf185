import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { connect as connectTls } from 'node:tls';
import { gunzipSync } from 'node:zlib';
import { createClient } from '../../../test/support/client';
import { onCleanup, tempFolder } from '../../../test/support/resources';
import { selfSigned } from '../../../test/support/tls';
import { METRICS_PATHS } from '../metrics-paths';
import {
  addressOf,
  clicksOf,
  removeStack,
  steadily,
  compose,
  composeWith,
  containers,
  docker,
  eventually,
  exec,
  healthy,
  idOf,
  logsOf,
  run,
  sql,
  throughNginx,
} from './compose';

// One stack serves all of these, and each leaves it as it found it.
let api, key;

beforeAll(async () => {
  await removeStack();
  await compose('up', '-d', '--build', 'autoscaler', 'prometheus', 'alertmanager');
  await Promise.all([healthy('app', 2), healthy('nginx'), healthy('autoscaler')]);
  key = await compose('exec', '-T', 'app', 'cat', '/secrets/app/api-key');
  api = throughNginx(key);
});

const visit = (link) => api.visit(link.short_code);
const decisions = async () =>
  (await logsOf('autoscaler')).filter(({ action }) => action && action !== 'hold');

function startWrk(...args) {
  const wrk = spawn('wrk', ['-t1', '-d180s', ...args], { stdio: 'ignore' });
  const stop = async () => wrk.kill() && (await once(wrk, 'exit'));
  onCleanup(stop);
  return stop;
}

describe('the containers', () => {
  test('are limited, unprivileged, and closed to the world but for Nginx', async () => {
    const [app] = await containers('app');
    expect(app.HostConfig).toMatchObject({ NanoCpus: 0.75e9, Memory: 384 * 2 ** 20 });
    expect(await exec('app', 'id', '-u')).toBe('1000');
    expect(await exec('app', 'node', '--version')).toMatch(/^v24\./);
    const ports = (await docker('ps', '--format', '{{.Ports}}')).match(/[\d.]+:\d+(?=->)/g);
    expect(ports.filter((port) => port.includes('.')).sort()).toEqual([
      '0.0.0.0:443',
      '0.0.0.0:80',
      '127.0.0.1:9090',
      '127.0.0.1:9093',
    ]);
  });

  test('have tuned stores behind generated secrets', async () => {
    const names = `'{shared_buffers,work_mem,effective_cache_size,synchronous_commit}'`;
    expect(await sql(`SELECT current_setting(unnest(${names}::text[]))`)).toBe(
      '192MB\n8MB\n384MB\noff',
    );
    expect(await exec('redis', 'redis-cli', 'ping')).toContain('NOAUTH');
    const password = await exec('redis', 'cat', '/secrets/redis/password');
    const policy = await exec(
      'redis',
      'redis-cli',
      '-a',
      password,
      'config',
      'get',
      'maxmemory-policy',
    );
    expect(policy).toContain('allkeys-lfu');
    expect([key, password]).toEqual(Array(2).fill(expect.stringMatching(/^[\da-f]{64}$/)));
    expect(key).not.toBe(password);
    expect(await compose('logs', 'init-secrets', 'app', 'nginx')).not.toContain(key);
  });
});

describe('Nginx', () => {
  const HEADERS = {
    'x-frame-options': 'DENY',
    'x-content-type-options': 'nosniff',
    'x-xss-protection': '1; mode=block',
    'referrer-policy': 'strict-origin-when-cross-origin',
    'permissions-policy': 'geolocation=(), camera=(), microphone=()',
    'x-request-id': expect.stringMatching(/^[\da-f]{8}-([\da-f]{4}-){3}[\da-f]{12}$/),
  };

  async function handshake(options) {
    const socket = connectTls({
      host: '127.0.0.1',
      port: 443,
      servername: 'localhost',
      ...options,
    });
    onCleanup(() => socket.destroy());
    await once(socket, 'secureConnect');
    return socket;
  }

  test('speaks TLS 1.2 and 1.3 and HTTP/2, with HSTS only there', async () => {
    const ca = await exec('nginx', 'cat', '/certs/fullchain.pem');
    for (const maxVersion of ['TLSv1.2', 'TLSv1.3']) {
      expect((await handshake({ ca, maxVersion })).getProtocol()).toBe(maxVersion);
    }
    const old = { ca, minVersion: 'TLSv1', maxVersion: 'TLSv1.1', ciphers: 'ALL:@SECLEVEL=0' };
    await expect(handshake(old)).rejects.toThrow('protocol version');
    const answer = await run('curl', ['-ksi', '--http2', 'https://127.0.0.1/health']);
    expect(answer).toMatch(/^HTTP\/2 200.*strict-transport-security: max-age=31536000/s);
    expect((await api.get('/health')).headers['strict-transport-security']).toBeUndefined();
  });

  test("takes a supplied certificate, also from Certbot's folder, and says what is wrong with one", async () => {
    const { folder, certFile, keyFile, cert } = selfSigned();
    const certbot = tempFolder();
    const live = join(certbot, 'live/localhost');
    mkdirSync(live, { recursive: true });
    cpSync(folder, join(certbot, 'archive'), { recursive: true });
    for (const name of [certFile, keyFile].map((file) => basename(file)))
      symlinkSync(`../../archive/${name}`, join(live, name));
    const supply = (TLS_DIR) => composeWith({ TLS_DIR }, 'run', '--rm', '-T', 'cert-gen');

    await expect(supply(live)).rejects.toThrow('set TLS_DIR=/etc/letsencrypt');
    await supply(certbot);
    await eventually(() => handshake({ ca: cert }));
    writeFileSync(keyFile, selfSigned().key);
    await expect(supply(folder)).rejects.toThrow('is not the key');
  });

  test('tells IPv6 visitors apart', async () => {
    const addresses = ['fd00:1::1', 'fd00:2::1'];
    await run('bash', [join(__dirname, 'visit-over-ipv6.sh'), ...addresses]);
    await eventually(async () => {
      const lines = (await logsOf('nginx')).filter(({ request_id }) => request_id === 'over-ipv6');
      expect(lines.map(({ client }) => client)).toEqual(addresses);
    });
  });

  test('adds its headers to every answer, and logs JSON with the request id', async () => {
    for (const path of ['/health', '/unknown', '/metrics']) {
      expect((await api.get(path)).headers).toMatchObject(HEADERS);
    }
    const id = 'one "quoted" id';
    const { headers } = await api.get('/users?secret=1', { headers: { 'X-Request-ID': id } });
    expect(headers['x-request-id']).toBe(id);
    await eventually(async () => {
      expect((await logsOf('nginx')).find((line) => line.request_id === id)).toMatchObject({
        path: '/users',
        status: 200,
        upstream_status: '200',
        upstream_time: expect.stringMatching(/^\d/),
      });
    });
  });

  test('keeps a key in a query string out of its logs, also when it warns', async () => {
    // A body this large is buffered to a file, which the error log reports with the request's line.
    const body = `title=${'x'.repeat(60_000)}`;
    const headers = {
      'Content-Type': 'application/x-www-form-urlencoded',
      'X-Request-ID': 'signed',
    };
    const path = `/yourls-api.php?action=version&signature=${key}`;
    expect((await api.send('POST', path, { body, headers, key: null })).status).toBe(200);
    await eventually(async () =>
      (await logsOf('nginx')).some((line) => line.request_id === 'signed'),
    );
    const logs = await run('sh', ['-c', `docker logs ${await idOf('nginx')} 2>&1`]);
    expect([logs.includes('/yourls-api.php'), logs.includes(key)]).toEqual([true, false]);
  });

  test('lets a browser sign in and make changes under another name and port', async () => {
    const headers = { Host: 'server.test:8443', Origin: 'http://server.test:8443' };
    const answer = await api.post('/v2/session', { key }, { key: null, headers });
    const Cookie = answer.headers['set-cookie'][0].split(';')[0];
    const json = { original_url: 'https://example.com/' };
    expect(
      (await api.post('/v2/urls', json, { key: null, headers: { ...headers, Cookie } })).status,
    ).toBe(201);
  });

  test('lets pages on other origins call the API with a key', async () => {
    const headers = { Origin: 'https://other.example', 'Access-Control-Request-Method': 'PATCH' };
    expect(await api.send('OPTIONS', '/v2/urls/1', { key: null, headers })).toMatchObject({
      status: 204,
      headers: {
        'access-control-allow-origin': '*',
        'access-control-allow-methods': expect.stringContaining('PATCH'),
        'access-control-allow-headers': expect.stringContaining('X-API-Key'),
      },
    });
    expect((await api.get('/users', { key: 'wrong', headers })).headers).toMatchObject({
      'access-control-allow-origin': '*',
      'access-control-expose-headers': expect.stringContaining('X-Request-ID'),
    });
  });

  test('compresses, carries the longest destination, and names its upload limit', async () => {
    const { bytes } = await api.get('/apispec.json', { headers: { 'Accept-Encoding': 'gzip' } });
    expect(JSON.parse(gunzipSync(bytes).toString()).info.title).toBe('Waypost');
    const link = await api.createLink({ original_url: 'https://example.com/'.padEnd(8192, 'x') });
    expect((await visit(link)).headers.location).toBe(link.original_url);
    expect(await api.upload('/users/bulk', Buffer.alloc(12 * 2 ** 20))).toMatchObject({
      status: 413,
      body: { error: expect.stringContaining('10 MB') },
    });
  });

  test('keeps /metrics and its own status inside', async () => {
    for (const path of [...METRICS_PATHS, '/nginx-status']) {
      expect([path, (await api.get(path)).text]).toEqual([path, '{"error":"Not found"}']);
    }
    expect(await exec('prometheus', 'curl', '-s', 'nginx:8080/nginx-status')).toContain(
      'Active connections',
    );
    expect((await visit(await api.createLink({ short_code: 'metrics-2026' }))).status).toBe(302);
  });

  test('answers 429 past its rate', async () => {
    const stop = startWrk('-c600', 'http://127.0.0.1/health');
    const refusal = await eventually(async () => {
      const answers = await Promise.all(Array.from({ length: 300 }, () => api.get('/health')));
      return answers.find(({ status }) => status === 429) ?? false;
    });
    await stop();
    expect(refusal).toMatchObject({
      headers: { ...HEADERS, 'retry-after': '1' },
      body: { error: expect.any(String) },
    });
    await eventually(async () => (await api.get('/health')).status === 200);
  });
});

describe('under steady traffic', () => {
  const targets = async () => {
    const { body } = await createClient(9090).get('/api/v1/query?query=up==1');
    return body.data.result.map(({ metric }) => metric.job).sort();
  };

  test('load adds a replica and quiet removes it, with no failed request and no lost click', async () => {
    await healthy('app', 2);
    await sql(`INSERT INTO urls (short_code, original_url, title, is_active)
      SELECT 'load' || n, 'https://example.com/', '', true FROM generate_series(1, 1000) n`);
    const link = await api.createLink();
    const create = () => api.post('/v2/urls', { original_url: 'https://example.com/' });
    const traffic = steadily((n) => (n % 10 ? visit(link) : create()));
    const stopLoad = startWrk(
      '-c6',
      '-H',
      `X-API-Key: ${key}`,
      'http://127.0.0.1/urls?per_page=1000',
    );

    const [added, original] = await healthy('app', 3);
    const identity = ({ Config, HostConfig, Image, Mounts }) => ({
      Config: {
        ...Config,
        Env: Config.Env.toSorted(),
        Hostname: '',
        Image,
        Labels: {
          ...Config.Labels,
          'com.docker.compose.container-number': '',
          // Compose lists them in another order for each container.
          'com.docker.compose.depends_on': Config.Labels['com.docker.compose.depends_on']
            ?.split(',')
            .sort(),
        },
      },
      HostConfig: { ...HostConfig, Binds: HostConfig.Binds?.toSorted() },
      Mounts: Mounts.map(({ Name }) => Name).sort(),
    });
    expect(identity(added)).toEqual(identity(original));
    expect(await compose('ps', '-q', 'app')).toContain(added.Id);
    await eventually(async () =>
      (await logsOf('nginx')).some(
        (line) => line.status === 302 && line.upstream === `${addressOf(added)}:5000`,
      ),
    );
    await eventually(async () =>
      expect(await targets()).toEqual(['autoscaler', ...Array(3).fill('waypost')]),
    );

    await stopLoad();
    await healthy('app', 2);
    await eventually(async () =>
      expect(await targets()).toEqual(['autoscaler', 'waypost', 'waypost']),
    );
    const outcomes = await traffic.stop();
    expect(Object.keys(outcomes)).toEqual(['201', '302']);
    await eventually(async () => expect(await clicksOf(link)).toBe(outcomes[302]));
    expect((await decisions()).slice(-2)).toMatchObject([
      { action: 'add', reason: expect.stringContaining('above 45%') },
      { action: 'remove', reason: expect.stringContaining('below 30%') },
    ]);
  });

  test('killing a replica fails no GET; a successor that cannot start is removed, and the next is kept', async () => {
    const link = await api.createLink();
    const traffic = steadily(() => visit(link));
    const writeKey = (text) =>
      compose(
        'run',
        '--rm',
        '--entrypoint',
        'sh',
        'init-secrets',
        '-c',
        `printf '${text}' > /secrets/app/api-key`,
      );
    await writeKey('');
    const [victim] = await containers('app');
    await docker('kill', victim.Id);
    await eventually(async () =>
      (await logsOf('autoscaler')).some(({ msg }) => msg.includes('did not become healthy')),
    );
    expect((await containers('app')).map(({ Id }) => Id)).not.toContain(victim.Id);

    await writeKey(key);
    await docker('restart', await idOf('autoscaler'));
    const replicas = await healthy('app', 2);
    const addresses = replicas.map(addressOf).sort().join(' ');
    await eventually(
      async () =>
        (await logsOf('autoscaler')).findLast((line) => line.addresses).addresses === addresses,
    );
    await traffic.more(30);
    const outcomes = await traffic.stop();
    expect(Object.keys(outcomes)).toEqual(['302']);
    await eventually(async () => (await clicksOf(link)) >= outcomes[302]);
    expect(await clicksOf(link)).toBeLessThanOrEqual(outcomes[302] + 3);
  });

  test('with PostgreSQL stopped, cached links redirect, no POST is replayed, and no replica is touched', async () => {
    const link = await api.createLink();
    await visit(link);
    const ids = async () =>
      (await containers('app')).map(({ Id, RestartCount }) => [Id, RestartCount]);
    const before = await ids();
    const traffic = steadily(() => visit(link));
    await traffic.more(10);
    const postgres = await idOf('postgres');
    onCleanup(() => docker('start', postgres));
    await docker('stop', postgres);

    const others = steadily(() => api.get('/users'));
    await others.more(30);
    const refused = await api.post('/v2/urls', { original_url: 'https://example.com/' });
    await eventually(async () =>
      (await logsOf('autoscaler')).some(({ reason }) => reason?.includes('no replica is healthy')),
    );
    await eventually(async () =>
      (await containers('app')).every(({ State }) => State.Health.Status === 'unhealthy'),
    );
    await others.more(30);
    expect(Object.keys(await others.stop())).toEqual(['503']);
    const lines = await logsOf('nginx');
    expect(
      lines.find((line) => line.request_id === refused.headers['x-request-id']).upstream_status,
    ).toBe('503');
    expect(lines.findLast((line) => line.path === '/users').upstream_status).toMatch(/^503, 503/);

    await docker('start', postgres);
    await healthy('app', 2);
    const outcomes = await traffic.stop();
    expect([Object.keys(outcomes), await ids()]).toEqual([['302'], before]);
    await eventually(async () => expect(await clicksOf(link)).toBe(outcomes[302] + 1));
  });
});

describe('operating it', () => {
  test('a dry run decides, and does nothing', async () => {
    const env = ['SCALE_DRY_RUN=true', 'SCALE_MIN_REPLICAS=3', 'SCALE_POLL_SECONDS=1'].flatMap(
      (pair) => ['-e', pair],
    );
    await compose('run', '-d', '--no-deps', '--name', 'dry-run', ...env, 'autoscaler');
    onCleanup(() => docker('rm', '-f', 'dry-run'));
    await eventually(
      async () =>
        (await docker('logs', 'dry-run')).match(/"action":"add".*"dry_run":true/g)?.length >= 2,
    );
    expect(await containers('app')).toHaveLength(2);
  });

  test('a backup is restored', async () => {
    const file = join(tempFolder(), 'backup');
    const kept = await api.createLink();
    await run('infra/compose/backup.sh', [file]);
    // The table of contents is not compressed.
    const contents = readFileSync(file, 'latin1');
    expect(
      ['urls', 'click_secrets'].map((table) => contents.includes(`COPY public.${table} `)),
    ).toEqual([true, false]);
    const later = await api.createLink();
    await visit(later);
    await api.delete(`/urls/${kept.id}`);

    await run('infra/compose/restore.sh', [file]);
    await healthy('autoscaler');
    await eventually(async () => (await visit(kept)).status === 302);
    expect((await visit(later)).status).toBe(404);
  });

  test('the commands for control reach the replica that they are run in', async () => {
    const statuses = [];
    for (const { Id } of await healthy('app', 2)) {
      statuses.push(JSON.parse(await docker('exec', Id, 'waypost', 'status', '--json')));
    }
    expect(statuses).toMatchObject(
      Array(2).fill({ stores: { postgres: 'up', redis: 'up' }, workers: [{ state: 'serving' }] }),
    );
    expect(statuses[0].workers).not.toEqual(statuses[1].workers);
  });

  test('the image that clones are made from has a name that no build moves', async () => {
    const [{ Image }] = await containers('app');
    expect(await docker('images', '-q', '--no-trunc', 'waypost-running:waypost')).toBe(Image);
  });

  test('Alertmanager is up with no receiver set, and Prometheus knows it', async () => {
    await healthy('alertmanager');
    const { body } = await createClient(9090).get('/api/v1/alertmanagers');
    expect(body.data.activeAlertmanagers).toHaveLength(1);
  });

  test('"down" removes the clones too', async () => {
    await compose('down');
    expect(await docker('ps', '-aq')).toBe('');
  });
});
