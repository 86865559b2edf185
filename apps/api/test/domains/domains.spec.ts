import { startPostgres } from '../../../../test/support/postgres';
import { describeWith } from '../../../../test/support/programs';
import { startReplicas } from '../../../../test/support/replicas';
import { times, until } from '../../../../test/support/resources';
import { runToEnd, startService } from '../../../../test/support/service';

const to = (name) => `https://example.com/${name}`;
const HTML = { Accept: 'text/html' };

describe('on one replica', () => {
  let api;
  beforeAll(async () => void (api = await startService({ BASE_URL: 'https://s.example' })));

  test('the default domain is listed, follows BASE_URL, and stays', async () => {
    const home = (await api.get('/v2/domains')).body.items.at(-1);
    expect(home).toMatchObject({
      host: 's.example',
      base_url: 'https://s.example',
      is_default: true,
      root_url: null,
      ignore_case: false,
    });
    expect((await api.delete(`/v2/domains/${home.id}`)).status).toBe(409);
    expect(
      (await api.patch(`/v2/domains/${home.id}`, { base_url: 'https://x.example' })).status,
    ).toBe(422);
    const { id } = await api.createLink({ short_code: 'moves', domain: 'S.example' });
    const moved = await startService({ BASE_URL: 'https://new.example/s' }, api.db);
    expect((await moved.get(`/v2/urls/${id}`)).body).toMatchObject({
      domain: 'new.example',
      short_url: 'https://new.example/s/moves',
    });
  });

  test('a code belongs to its domain, by any spelling of the host', async () => {
    const domain = await api.createDomain('Bücher.example.:443/');
    expect(domain).toMatchObject({
      host: 'xn--bcher-kva.example',
      base_url: 'https://xn--bcher-kva.example',
      is_default: false,
    });
    await api.createLink({ short_code: 'sale', original_url: to('home') });
    await api.createLink({ short_code: 'only-home' });
    const link = await api.createLink({
      short_code: 'sale',
      original_url: to('books'),
      domain: 'BÜCHER.example',
    });
    expect([link.domain, link.short_url]).toEqual([domain.host, `${domain.base_url}/sale`]);
    for (const Host of [
      domain.host,
      'XN--BCHER-KVA.example.:8443',
      Buffer.from('bücher.example').toString('latin1'),
    ]) {
      expect([
        await api.leadsTo('sale', { Host }),
        await api.leadsTo('only-home', { Host }),
      ]).toEqual([to('books'), 404]);
    }
    for (const Host of [
      's.example',
      'other.example',
      '[::1]:80',
      'a b',
      `${domain.host}/x`,
      `x@${domain.host}`,
    ])
      expect(await api.leadsTo('sale', { Host })).toBe(to('home'));

    expect(
      (await api.post('/v2/urls', { original_url: to(1), short_code: 'sale', domain: domain.host }))
        .status,
    ).toBe(409);
    expect((await api.patch(`/v2/urls/${link.id}`, { domain: 's.example' })).status).toBe(422);
    expect((await api.get(`/v2/urls?domain=${domain.host}`)).body.items).toMatchObject([
      { id: link.id },
    ]);
    expect((await api.delete(`/v2/domains/${domain.id}`)).body).toMatchObject({
      status: 409,
      code: 'in_use',
    });
    await api.delete(`/v2/urls/${link.id}`);
    expect((await api.delete(`/v2/domains/${domain.id}`)).status).toBe(204);
    expect(await api.leadsTo('sale', { Host: domain.host })).toBe(to('home'));
    expect(
      (await api.post('/v2/urls', { original_url: to(1), domain: domain.host })).body.errors,
    ).toEqual({ domain: expect.stringContaining('listed domain') });
  });

  test.each([
    [{ base_url: 'go.example' }, 422, 'base_url'],
    [{ base_url: 'ftp://go.example' }, 422, 'base_url'],
    [{ base_url: 'https://*.example' }, 422, 'base_url'],
    [{ base_url: 'https://a..example' }, 422, 'base_url'],
    [{ base_url: 'https://me@go.example' }, 422, 'base_url'],
    [{ base_url: 'https://go.example/?a' }, 422, 'base_url'],
    [{ base_url: 'https://go.example/\0' }, 422, 'base_url'],
    [{ base_url: 'http://S.example.:8080' }, 409, 'base_url'],
    [{ host: 'go.example' }, 422, 'host'],
    [{ root_url: 'javascript:1' }, 422, 'root_url'],
    [{ root_url: 'http://GO.example?again' }, 422, 'root_url'],
    [{ gone_url: 'http://10.0.0.1/' }, 422, 'gone_url'],
  ])('%j is refused', async (fields, status, field) => {
    const { body } = await api.post('/v2/domains', { base_url: 'https://go.example', ...fields });
    expect([body.status, Object.keys(body.errors)]).toEqual([status, [field]]);
  });

  test('an added domain serves short links and nothing of the service', async () => {
    const { host } = await api.createDomain();
    const get = (path) => api.get(`/${path}`, { headers: { Host: host } });
    const codes = ['docs', 'app', 'users', 'v2/urls', 'health', 'apispec.json', 'urls/1/redirect'];
    for (const path of ['', 'metrics', 'app/assets/licences.txt', 'rest/../v2/urls', ...codes])
      expect([path, (await get(path)).status]).toEqual([path, 404]);
    for (const short_code of codes) {
      await api.createLink({ short_code, original_url: to(short_code), domain: host });
      expect((await get(short_code)).headers.location).toBe(to(short_code));
      expect((await api.post('/v2/urls', { short_code, original_url: to(1) })).body.errors).toEqual(
        { short_code: 'is reserved' },
      );
    }
    expect((await get('robots.txt')).text).toBe('User-agent: *\nDisallow:\n');
    expect((await get('favicon.ico')).bytes.subarray(0, 4)).toEqual(Buffer.from([0, 0, 1, 0]));
  });

  test('its root, unknown codes and ended links lead where it says, and never in a circle', async () => {
    const urls = { root_url: to('root'), not_found_url: to('é'), gone_url: to('gone') };
    const { id, host } = await api.createDomain(undefined, urls);
    const ended = [{ is_active: false }, { expires_at: '2020-01-01T00:00:00Z' }, { max_visits: 1 }];
    for (const [n, fields] of ended.entries())
      await api.createLink({ short_code: `e${n}`, domain: host, ...fields });
    await api.createLink({ short_code: 'early', domain: host, starts_at: '2999-01-01T00:00:00Z' });
    const visit = (code) => api.leadsTo(code, { Host: host, ...HTML });
    await visit('e2');
    expect(
      await Promise.all(['', 'what/ever', 'early', 'e0', 'e1', 'e2', '.well-known/x'].map(visit)),
    ).toEqual([
      ...[to('root'), to('%C3%A9'), to('%C3%A9'), to('gone'), to('gone'), to('gone'), 404],
    ]);

    await api.patch(`/v2/domains/${id}`, {
      root_url: null,
      not_found_url: `https://${host}/404`,
      gone_url: `https://${host}/e0`,
    });
    expect(await Promise.all(['', 'x', '404', 'e1', 'e0'].map(visit))).toEqual([
      404,
      `https://${host}/404`,
      404,
      `https://${host}/e0`,
      410,
    ]);
  });

  test('with a root_url on the default domain, the dashboard is at /app', async () => {
    await api.patch('/v2/domains/1', { root_url: to('root') });
    expect(await api.leadsTo('')).toBe(to('root'));
    for (const path of ['/app', '/app/'])
      expect((await api.get(path)).text).toContain('src="/app/assets/');
    await api.patch('/v2/domains/1', { root_url: null });
    expect(await api.leadsTo('')).toBe(200);
  });

  test('a BASE_URL that would hide an added domain is refused, with a way out', async () => {
    const { host } = await api.createDomain();
    const env = { DATABASE_URL: api.db.url, BASE_URL: `https://${host}` };
    expect(await runToEnd(env)).toMatchObject({
      ending: 1,
      stderr: expect.stringContaining(`waypost domain remove ${host}`),
    });
    expect((await runToEnd(env, { args: ['domain', 'remove', host] })).ending).toBe(0);
  });

  test('the command line adds, changes and uses a domain', async () => {
    const run = async (...args) =>
      JSON.parse(
        (await runToEnd({ DATABASE_URL: api.db.url }, { args: [...args, '--json'] })).stdout,
      );
    await run('domain', 'add', 'https://cli.example', '--root-url', to('root'), '--ignore-case');
    expect(
      await run('domain', 'set', 'cli.example', '--root-url', '', '--gone-url', to('gone')),
    ).toMatchObject({ root_url: null, gone_url: to('gone'), ignore_case: true });
    const rules = [{ when: { countries: ['DE'] }, url: to('de') }];
    const flags = [
      '--domain',
      'cli.example',
      '--status',
      '308',
      '--confirm',
      '--rules',
      JSON.stringify(rules),
      '--reuse',
    ];
    expect(await run('shorten', to('cli'), ...flags)).toMatchObject({
      domain: 'cli.example',
      redirect_status: 308,
      confirm: true,
      rules,
    });
  });
});

describeWith(['redis-server'], 'on two replicas', () => {
  let a, b, replicas, postgres;
  beforeAll(async () => {
    postgres = await startPostgres();
    ({ a, b, replicas } = await startReplicas({}, postgres));
  });
  const everywhere = (codes, Host) =>
    Promise.all(replicas.flatMap((api) => codes.map((code) => api.leadsTo(code, { Host }))));
  const expectSoon = (codes, host, places) =>
    until(async () => expect(await everywhere(codes, host)).toEqual([...places, ...places]));

  test('where case is ignored, an exact match wins and then the oldest, and an edit reaches every spelling', async () => {
    const { id, host } = await a.createDomain();
    const make = (short_code) =>
      b.createLink({ short_code, original_url: to(encodeURI(short_code)), domain: host });
    const [older] = [await make('Sale'), await make('sale'), await make('ΟΔΟΣ')];
    const codes = ['Sale', 'sale', 'SALE.', encodeURI('οδος')];
    await expectSoon(codes, host, [to('Sale'), to('sale'), 404, 404]);
    await a.patch(`/v2/domains/${id}`, { ignore_case: true });
    await expectSoon(codes, host, [to('Sale'), to('sale'), to('Sale'), to(encodeURI('ΟΔΟΣ'))]);

    await a.patch(`/v2/urls/${older.id}`, { original_url: to('new') });
    expect(await everywhere(['Sale', 'sALE'], host)).toEqual(times(4, () => to('new')));
    await b.delete(`/v2/urls/${older.id}`);
    expect(await everywhere(['Sale', 'sALE'], host)).toEqual(times(4, () => to('sale')));

    const statusOf = async (short_code, n) =>
      (await replicas[n % 2].post('/v2/urls', { short_code, original_url: to(1), domain: host }))
        .status;
    expect(await Promise.all(['SALE', 'οδοσ'].map(statusOf))).toEqual([409, 409]);
    expect((await Promise.all(['race', 'Race', 'RACE', 'rAce'].map(statusOf))).sort()).toEqual([
      201, 409, 409, 409,
    ]);

    // A twin that is made while case matters must show in what was cached before.
    await a.patch(`/v2/domains/${id}`, { ignore_case: false });
    await make('SALE');
    await a.patch(`/v2/domains/${id}`, { ignore_case: true });
    await expectSoon(['SALE', 'saLE'], host, [to('SALE'), to('sale')]);
  });

  test('domains and rules cost one read of the cache, and work while PostgreSQL is away', async () => {
    const { host } = await a.createDomain(undefined, {
      ignore_case: true,
      root_url: to('root'),
      gone_url: to('gone'),
    });
    const rules = [{ when: { query: { v: 'b' } }, url: to('b') }];
    await a.createLink({ short_code: 'Ruled', original_url: to('a'), domain: host, rules });
    await a.createLink({ short_code: 'off', domain: host, is_active: false });
    const [codes, places] = [
      ['', 'ruled', 'RULED?v=b', 'off'],
      [to('root'), to('a'), to('b'), to('gone')],
    ];
    await expectSoon(codes, host, places);

    await postgres.stop();
    await until(async () => (await b.metric('database_up')) === 0);
    const hits = await b.metric('cache_hits_total');
    expect(await everywhere(codes, host)).toEqual([...places, ...places]);
    expect((await b.metric('cache_hits_total')) - hits).toBe(3);
    // It may well exist, so it is not sent to the page for unknown codes.
    expect(await b.leadsTo('uncached', { Host: host })).toBe(503);
    await postgres.start();
    for (const api of replicas) await until(async () => (await api.get('/v2/urls')).status === 200);
  });
});
