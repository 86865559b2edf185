import { parse } from 'csv-parse/sync';
import { BROWSER, counts, GERMANY, JAPAN, PHONE } from '../../../../test/support/client';
import { times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

const OFFICE = '198.51.100.7';
const SETTINGS = {
  TRUST_PROXY: '127.0.0.1',
  UNCOUNTED_ADDRESSES: '198.51.100.0/24',
  COUNTRY_HEADER: 'CF-IPCountry',
};

let api;
beforeAll(async () => void (api = await startService(SETTINGS)));

const statsOf = async (link, query = '', service = api) =>
  (await service.get(`/v2/urls/${link.id}/stats?${query}`)).body;
const from = (address, agent = BROWSER) => ({ 'X-Forwarded-For': address, 'User-Agent': agent });

test('German visitors who scanned the poster with a phone, and how many people that was', async () => {
  const [poster, other] = [
    await api.createLink({ tags: ['poster'] }),
    await api.createLink({ tags: ['poster'] }),
  ];
  const replica = await startService(SETTINGS, api.db);
  for (const service of [api, replica])
    await service.visit(`${poster.short_code}?_qr`, from(GERMANY, PHONE));
  await api.visit(`${poster.short_code}?_qr`, from(`${GERMANY}2`, PHONE));
  await api.visit(`${poster.short_code}?_qr`, from(GERMANY));
  await api.visit(`${poster.short_code}?_qr`, from(JAPAN, PHONE));
  await api.visit(poster.short_code, from(GERMANY, PHONE));
  await api.visit(`${other.short_code}?_qr`, from(GERMANY, PHONE));
  await replica.stop();

  const filters = 'country=de&via=QR&device=phone';
  expect(await statsOf(poster, filters)).toMatchObject({ clicks: 3, unique_clicks: 2, scans: 3 });
  expect(await statsOf(poster)).toMatchObject({
    clicks: 6,
    unique_clicks: 4,
    scans: 5,
    clicks_without_detail: 0,
  });
  expect((await api.get(`/v2/stats?tag=poster&${filters}`)).body).toMatchObject({
    clicks: 4,
    unique_clicks: 3,
  });
});

test('a marked QR code holds the marker, which outlasts a form and is never forwarded', async () => {
  const link = await api.createLink({
    forward_query: true,
    original_url: 'https://example.com/?a=1',
  });
  const twin = async (code, query) => {
    const { toString } = await import('qrcode');
    expect((await api.get(`/v2/urls/${link.id}/qr?${query}`)).text).toBe(
      await toString(code, { type: 'svg', width: 512 }),
    );
  };
  await twin(`${link.short_url}?_qr`, 'track=true');
  await twin(link.short_url, '');
  const queries = ['_qr', '_qr=', 'b=2&_qr&c', '_qrs=1&x=_qr'];
  expect(
    await Promise.all(queries.map((query) => api.leadsTo(`${link.short_code}?${query}`))),
  ).toEqual(['', '', '&b=2&c', '&_qrs=1&x=_qr'].map((rest) => `https://example.com/?a=1${rest}`));
  expect(await statsOf(link)).toMatchObject({ clicks: 4, scans: 3 });

  const guarded = await api.createLink({ password: 'p' });
  const path = `/${guarded.short_code}?_qr`;
  expect((await api.visit(path.slice(1))).text).toMatch(/<form method="post">/);
  await api.send('POST', path, { body: 'password=p', key: null });
  expect(await statsOf(guarded)).toMatchObject({ clicks: 1, scans: 1 });
});

test("the office's visits go to the bots, unless they use up a limited link", async () => {
  const links = [await api.createLink(), await api.createLink({ max_visits: 1 })];
  for (const { short_code } of links)
    expect((await api.visit(short_code, from(OFFICE))).status).toBe(302);
  for (const [n, link] of links.entries()) {
    const expected = { clicks: n, bot_clicks: 1 - n };
    expect([await statsOf(link), (await api.get(`/v2/urls/${link.id}`)).body]).toMatchObject([
      expected,
      expected,
    ]);
  }
});

test("only a trusted proxy's header names the country, for rules too", async () => {
  const rules = [{ when: { countries: ['NZ'] }, url: 'https://example.com/nz' }];
  const link = await api.createLink({ rules });
  const direct = await startService({ ...SETTINGS, TRUST_PROXY: '10.0.0.1' }, api.db);
  const told = (service, country) =>
    service.leadsTo(link.short_code, { ...from(JAPAN), 'CF-IPCountry': country });
  expect([await told(api, 'nz'), await told(api, 'XX'), await told(direct, 'NZ')]).toEqual([
    rules[0].url,
    link.original_url,
    link.original_url,
  ]);
  await direct.stop();
  expect(counts((await statsOf(link)).countries)).toEqual({ NZ: 1, JP: 1, Unknown: 1 });
});

test.each([
  'country=UK',
  'country=Germany',
  'referrer=https://a.example/',
  'referrer=a%00',
  'browser=Netscapee',
  'system=DOS',
  'device=Watch',
  'via=mail',
  'user_id=me',
  'utm_source=%00',
])('?%s can never match', async (query) => {
  for (const path of ['/v2/stats', '/v2/clicks']) {
    const { status, body } = await api.get(`${path}?${query}`);
    expect([status, Object.keys(body.errors)]).toEqual([400, [query.split('=')[0]]]);
  }
});

test.each(['5', '2025-02-30T00:00:00_1', '0000-01-01T00:00:00_1', '2025-01-01T00:00:00_'])(
  'the cursor %s is refused',
  async (cursor) => {
    expect(Object.keys((await api.get(`/v2/clicks?cursor=${cursor}`)).body.errors)).toEqual([
      'cursor',
    ]);
  },
);

test('clicks are listed, and all of them come as a file that the import knows again', async () => {
  const link = await api.createLink({ short_code: 'listed/é' });
  await api.visit('listed/%C3%A9', { 'User-Agent': 'Googlebot/2.1' });
  await api.visit('listed/%C3%A9?_qr', { ...from(JAPAN, PHONE), Referer: 'https://-1.example' });
  const common = {
    domain: 'localhost',
    destination: 'https://example.com/',
    id: expect.any(Number),
    time: expect.stringMatching(/Z$/),
    url_id: link.id,
    short_url: link.short_url,
  };
  expect((await api.get(`/v2/clicks?url_id=${link.id}`)).body).toEqual({
    items: [
      {
        ...common,
        bot: false,
        via: 'qr',
        country: 'JP',
        referrer: '-1.example',
        browser: 'Safari',
        system: 'iOS',
        device: 'Phone',
      },
      {
        ...common,
        bot: true,
        via: 'link',
        country: null,
        referrer: null,
        browser: null,
        system: null,
        device: null,
      },
    ],
    next_cursor: null,
  });

  // More in one moment than a page holds, and than are sorted.
  await api.post(
    `/v2/imports/clicks?url_id=${link.id}`,
    times(5100, () => ({ time: '2024-05-01' })),
  );
  const { text } = await api.get(`/v2/clicks?url_id=${link.id}&format=csv&limit=1`);
  const rows = parse(text, { bom: true, columns: true });
  expect([new Set(rows.map(({ id }) => id)).size, rows.length, rows[0].referrer]).toEqual([
    5102,
    5102,
    "'-1.example",
  ]);
  expect((await api.upload('/v2/imports/clicks', text)).body).toMatchObject({
    format: 'waypost',
    imported: 0,
    skipped: 5102,
  });

  const { key } = await api.created('/v2/keys', {
    name: 'k',
    user_id: (await api.createUser()).id,
  });
  expect([
    (await api.get('/v2/clicks', { key })).body.items,
    (await api.get(`/v2/clicks?url_id=${link.id}`, { key })).status,
  ]).toEqual([[], 404]);
});

test('a click whose event is changed through v1 stays where it was in the statistics', async () => {
  const [link, other] = [await api.createLink(), await api.createLink()];
  await api.visit(link.short_code, from(JAPAN));
  const [{ id }] = (await api.get(`/v2/clicks?url_id=${link.id}`)).body.items;
  for (let n = 0; n < 2; n++)
    expect((await api.put(`/events/${id}`, { url_id: other.id })).status).toBe(200);
  expect([await statsOf(link), await statsOf(other)]).toMatchObject([
    { clicks: 1, clicks_without_detail: 1, countries: [{ name: 'JP', clicks: 1 }] },
    { clicks: 0 },
  ]);
});

test('made-up referrers leave room for real ones', async () => {
  const own = await startService();
  await own.db.query(
    `INSERT INTO click_names (name) SELECT 'r:' || n || '.example' FROM generate_series(1, 40000) n`,
  );
  const link = await own.createLink();
  for (const host of ['new', 'new', 'newer'])
    await own.visit(link.short_code, { Referer: `https://${host}.example` });
  const all = { 'new.example': 2, 'newer.example': 1 };
  expect(counts((await statsOf(link, '', own)).referrers)).toEqual(all);
  expect((await statsOf(link, 'referrer=www.NEW.example', own)).clicks).toBe(2);
  const [latest] = (await own.get('/v2/clicks')).body.items;
  expect(latest.referrer).toBe('newer.example');
  await own.put(`/events/${latest.id}`, { event_type: 'other' });
  expect(counts((await statsOf(link, '', own)).referrers)).toEqual(all);
});

test('a range is exact for single clicks, and a sum counts where its quarter-hour starts', async () => {
  const link = await api.createLink();
  const at = (minute) => `2024-03-01T10:${minute}:00Z`;
  await api.post(
    `/v2/imports/clicks?url_id=${link.id}`,
    ['02', '05', '09', '10'].map((minute) => ({ time: at(minute) })),
  );
  await api.post('/v2/imports/events', [
    { url_id: link.id, event_type: 'redirect', timestamp: at('07') },
  ]);
  const between = (first, last) => statsOf(link, `from=${at(first)}&to=${at(last)}`);
  expect([await between('05', '10'), await between('00', '05')]).toMatchObject([
    { from: at('05'), to: at('10'), clicks: 2, clicks_without_detail: 0 },
    { clicks: 2, clicks_without_detail: 1 },
  ]);
});

test('past 1,000 a minute, an address is redirected, and counted as bots with no row', async () => {
  const own = await startService(SETTINGS);
  const link = await own.createLink();
  const floods = async () =>
    (await own.get('/v2/status')).body.checks.find(({ name }) => name === 'floods');
  expect((await floods()).state).toBe('ok');
  const startedAt = Date.now();
  const statuses = new Set();
  for (let n = 0; n < 2500; n += 50) {
    const visits = times(50, (m) => own.visit(link.short_code, from(JAPAN, `${BROWSER} ${n + m}`)));
    for (const { status } of await Promise.all(visits)) statuses.add(status);
  }
  const minutes = Math.floor(Date.now() / 60_000) - Math.floor(startedAt / 60_000) + 1;
  await own.visit(link.short_code, from(GERMANY));

  const { clicks, bot_clicks, countries } = await statsOf(link, '', own);
  expect([[...statuses], clicks + bot_clicks, counts(countries).DE]).toEqual([[302], 2501, 1]);
  expect(clicks).toBeGreaterThan(1000);
  expect(clicks).toBeLessThanOrEqual(1000 * minutes + 1);
  expect((await own.get(`/v2/urls/${link.id}`)).body).toMatchObject({ clicks, bot_clicks });
  expect(await own.db.count('clicks')).toBe(clicks);
  expect(await own.db.count('click_sums')).toBeLessThanOrEqual(minutes);
  expect(await floods()).toMatchObject({
    state: 'warning',
    summary: expect.stringContaining(`/${link.short_code}`),
  });
});

test("a report's readers take one place between them", async () => {
  const own = await startService();
  const link = await own.createLink();
  await own.visit(link.short_code);
  const { token } = await own.created('/v2/reports', { name: 'Report', url_id: link.id });
  await statsOf(link, '', own);
  const release = await own.db.hold('LOCK click_sums');
  const read = () =>
    own.get('/v2/reports/shared/stats', {
      key: null,
      headers: { Authorization: `Bearer ${token}` },
    });
  const readers = times(9, read);
  await until(async () => (await own.db.blocked()) > 0);
  // The list of clicks needs a place too, but not the sums.
  expect((await own.get('/v2/clicks')).body.items).toHaveLength(1);
  expect(await own.db.blocked()).toBe(1);
  await release();
  expect((await Promise.all(readers)).map(({ body }) => body.clicks)).toEqual(times(9, () => 1));
});

test('slow questions share three connections, and end with an answer that says what to do', async () => {
  const hasty = await startService({ REQUEST_TIMEOUT_SECONDS: '5' }, api.db);
  const link = await api.createLink();
  const release = await api.db.hold('LOCK click_sums');
  const answers = times(25, (n) => hasty.get(`/v2/stats?top=${n + 1}`));
  await until(async () => (await api.db.blocked()) >= 3);
  expect((await hasty.visit(link.short_code)).status).toBe(302);
  expect((await hasty.patch(`/v2/urls/${link.id}`, { title: 'still works' })).status).toBe(200);
  expect(await api.db.blocked()).toBeLessThanOrEqual(3);
  const details = (await Promise.all(answers)).map(
    ({ status, body }) => `${status} ${body.detail}`,
  );
  expect(details).toContain(
    '503 These clicks could not be counted within 4 s. Ask for a shorter range, or for fewer links',
  );
  expect(details).toContain(
    '503 Too many slow questions about clicks were asked at once; try again shortly',
  );
  await release();
  expect((await statsOf(link, '', hasty)).clicks).toBe(1);
});
