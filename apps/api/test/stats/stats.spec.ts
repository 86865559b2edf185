import { parse } from 'csv-parse/sync';
import { counts, GERMANY, JAPAN, PHONE } from '../../../../test/support/client';
import { times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

let api;
beforeAll(async () => void (api = await startService({ TRUST_PROXY: '127.0.0.1,10.0.0.0/8' })));

const statsOf = async (link, query = '', service = api) =>
  (await service.get(`/v2/urls/${link.id}/stats?${query}`)).body;

async function linkClickedAt(...timestamps) {
  const link = await api.createLink();
  const events = timestamps.map((timestamp) => ({
    url_id: link.id,
    event_type: 'redirect',
    timestamp,
  }));
  expect((await api.post('/v2/imports/events', events)).body.imported).toBe(timestamps.length);
  return link;
}

test('people are broken down, bots are counted apart, and no address is stored', async () => {
  const link = await api.createLink();
  const visits = [
    { Referer: 'https://WWW.News.example:8443/a?b', 'X-Forwarded-For': JAPAN },
    { Referer: 'android-app://news.example/', 'X-Forwarded-For': `::ffff:${JAPAN}, 10.1.1.1` },
    { 'User-Agent': PHONE, 'X-Forwarded-For': `${JAPAN}, ${GERMANY}, 10.1.1.1` },
    { Referer: 'https://<b>\t/', 'X-Forwarded-For': 'nonsense' },
    { 'User-Agent': 'Googlebot/2.1', Referer: 'https://bots.example' },
  ];
  for (const headers of visits) await api.visit(link.short_code, headers);
  const stats = await statsOf(link);
  expect(stats).toMatchObject({ clicks: 4, bot_clicks: 1 });
  expect([stats.series.length, stats.series.reduce((sum, { clicks }) => sum + clicks, 0)]).toEqual([
    30, 4,
  ]);
  expect(
    ['referrers', 'countries', 'browsers', 'systems', 'devices'].map((name) => counts(stats[name])),
  ).toEqual([
    { 'news.example': 2, Direct: 1, Unknown: 1 },
    { JP: 2, DE: 1, Unknown: 1 },
    { Chrome: 3, Safari: 1 },
    { Windows: 3, iOS: 1 },
    { Desktop: 3, Phone: 1 },
  ]);
  expect((await api.get(`/v2/urls/${link.id}`)).body).toMatchObject({ clicks: 4, bot_clicks: 1 });
  for (const { tablename } of await api.db.query(
    `SELECT tablename FROM pg_tables WHERE schemaname = 'public'`,
  )) {
    expect(
      await api.db.count(`${tablename} t WHERE t::text ~ '133\\.11|2001:638|127\\.0\\.0'`),
    ).toBe(0);
  }
});

test('with no trusted proxy, a forwarded address is not believed', async () => {
  const direct = await startService({}, api.db);
  const link = await direct.createLink();
  await direct.visit(link.short_code, { 'X-Forwarded-For': JAPAN });
  expect(counts((await statsOf(link, '', direct)).countries)).toEqual({ Unknown: 1 });
});

test.each([
  ['UTC', '2025-06-01', '2025-06-02', { '2025-06-01T00:00:00Z': 3, '2025-06-02T00:00:00Z': 0 }],
  [
    'Asia/Kolkata',
    '2025-06-01',
    '2025-06-02',
    { '2025-05-31T18:30:00Z': 2, '2025-06-01T18:30:00Z': 1 },
  ],
  ['Asia/Kathmandu', '2025-06-02', '2025-06-02', { '2025-06-01T18:15:00Z': 2 }],
  [
    'Europe/Berlin',
    '2025-03-29',
    '2025-03-31',
    { '2025-03-28T23:00:00Z': 0, '2025-03-29T23:00:00Z': 1, '2025-03-30T22:00:00Z': 1 },
  ],
])('days in %s', async (tz, from, to, series) => {
  const link = await linkClickedAt(
    '2025-06-01 18:14:59',
    '2025-06-01 18:29:59',
    '2025-06-01 18:30:00',
    '2025-03-30 21:59:59',
    '2025-03-30 22:00:00',
  );
  const stats = await statsOf(link, `tz=${tz}&from=${from}&to=${to}`);
  expect(stats.series).toEqual(
    Object.entries(series).map(([start, clicks]) => ({ start, clicks })),
  );
  const total = Object.values(series).reduce((x, y) => x + y);
  expect([stats.clicks, stats.referrers]).toEqual([total, [{ name: 'Unknown', clicks: total }]]);
});

test('the hour that clocks repeat is two hours', async () => {
  const link = await linkClickedAt('2025-11-02 05:30', '2025-11-02 06:30', '2025-11-02 06:30');
  const { series } = await statsOf(
    link,
    'tz=America/New_York&interval=hour&from=2025-11-02&to=2025-11-02',
  );
  expect(series.map(({ clicks }) => clicks)).toEqual([0, 1, 2, ...times(22, () => 0)]);
});

test.each([
  ['tz=Mars/Olympus', 'tz'],
  ['interval=year', 'interval'],
  ['from=1970-01-01&interval=month', 'from'],
  ['from=2025-02-02&to=2025-02-03&compare=month', 'compare'],
  ['top=1001', 'top'],
  ['from=yesterday', 'from'],
  ['from=2025-02-01&to=2025-01-01', 'from'],
  ['from=2020-01-01&interval=hour', 'from'],
  ['to=0001-01-01', 'to'],
])('?%s is refused', async (query, field) => {
  const { status, body } = await api.get(`/v2/stats?${query}`);
  expect([status, Object.keys(body.errors)]).toEqual([422, [field]]);
});

test('made-up referrers and browsers give a short list, and displace no real one', async () => {
  const link = await api.createLink();
  for (let round = 0; round < 3; round++) {
    const spam = times(150, (n) => ({
      Referer: `https://spam${round}-${n}.example`,
      'User-Agent': `Mozilla/5.0 (X11; Linux x86_64) Made${round}Up${n}/1.0 (KHTML, like Gecko) Any/1`,
    }));
    const real = times(5, () => ({ Referer: 'https://zz.example' }));
    await Promise.all([...spam, ...real].map((headers) => api.visit(link.short_code, headers)));
    await statsOf(link);
  }
  const { clicks, referrers, browsers } = await statsOf(link);
  expect([
    clicks,
    referrers.length,
    counts(referrers)['zz.example'],
    counts(referrers).Other,
  ]).toEqual([465, 101, 15, 351]);
  expect(counts(browsers)).toEqual({ Unknown: 450, Chrome: 15 });
});

test('the overview ranks links within its range', async () => {
  const once = await linkClickedAt('2021-05-05 10:00', '2021-07-01', '2021-07-01');
  const twice = await linkClickedAt('2021-05-01 00:00', '2021-05-31 23:59');
  const { body } = await api.get('/v2/stats?from=2021-05-01&to=2021-05-31');
  expect(body).toMatchObject({
    clicks: 3,
    top_urls: [
      { id: twice.id, short_url: twice.short_url, clicks: 2 },
      { id: once.id, clicks: 1 },
    ],
  });
});

test('retention prunes old redirect events, and leaves the rest and the statistics', async () => {
  const link = await linkClickedAt(
    ...times(5200, () => '2019-01-01'),
    new Date(Date.now() - 29 * 864e5).toISOString(),
  );
  await api.post('/v2/imports/events', [
    { url_id: link.id, event_type: 'old', timestamp: '2019-01-01' },
  ]);
  await api.get('/events');
  await startService({ EVENT_RETENTION_DAYS: '30' }, api.db);
  await until(async () => (await api.db.count(`events WHERE url_id = ${link.id}`)) === 3);
  expect((await statsOf(link, 'from=2019-01-01&to=2019-01-01')).clicks).toBe(5200);
  expect((await api.get(`/v2/urls/${link.id}`)).body.clicks).toBe(5201);
});

test('a month is set against the month before, for all links and for the best ones', async () => {
  const risen = await linkClickedAt(
    '2015-02-01T12:00:00Z',
    ...times(3, () => '2015-03-31T21:30:00Z'),
  );
  // The first of these is on 1 February in Berlin, and the last is in January.
  const fallen = await linkClickedAt(
    '2015-01-31T23:30:00Z',
    '2015-02-28T12:00:00Z',
    '2015-01-31T22:30:00Z',
  );
  const query = 'from=2015-03-01&to=2015-03-31&tz=Europe/Berlin';
  expect((await api.get(`/v2/stats?${query}&compare=previous`)).body).toMatchObject({
    clicks: 3,
    top_urls: [{ id: risen.id, clicks: 3, previous_clicks: 1 }],
    previous: {
      from: '2015-01-31T23:00:00Z',
      to: '2015-02-28T23:00:00Z',
      clicks: 3,
      top_urls: [{ id: fallen.id, clicks: 2 }, { id: risen.id }],
    },
  });
  expect((await statsOf(fallen, `${query}&compare=previous`)).previous.clicks).toBe(2);
  expect((await api.get(`/v2/stats?${query}&compare=previous&format=csv`)).text).toContain(
    '"total","previous","3"',
  );
  expect((await api.get(`/v2/stats?${query}&format=csv`)).text).toContain(
    '"series","2015-03-30T22:00:00Z","3","2015-03-31"',
  );
  expect((await api.get(`/v2/stats?${query}&format=csv&interval=hour`)).text).toContain(
    '"3","2015-03-31 23:00"',
  );
  const quarter = 'from=2015-01-15&to=2015-03-31&tz=Europe/Berlin';
  expect((await api.get(`/v2/stats?${quarter}&interval=month&top=1`)).body).toMatchObject({
    series: [
      { start: '2014-12-31T23:00:00Z', clicks: 1 },
      { start: '2015-01-31T23:00:00Z', clicks: 3 },
      { start: '2015-02-28T23:00:00Z', clicks: 3 },
    ],
    top_urls: [{ id: risen.id, clicks: 4 }],
  });
  expect((await statsOf(risen, `${quarter}&interval=week`)).series.at(-1)).toEqual({
    start: '2015-03-29T22:00:00Z',
    clicks: 3,
  });
  expect(await statsOf(fallen, query)).not.toHaveProperty('previous');
  expect(
    (await statsOf(fallen, 'from=1970-01-01&to=1970-01-03&compare=previous')).previous,
  ).toMatchObject({ from: '1969-12-29T00:00:00Z', clicks: 0 });
});

test('trends give the last days of many links, and only of those that the key may see', async () => {
  const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();
  const [busy, quiet] = [
    await linkClickedAt(...[3, 3, 10, 20].map(daysAgo)),
    await linkClickedAt(daysAgo(40)),
  ];
  const path = `/v2/stats/trends?tz=Asia/Kolkata&ids=${[quiet.id, busy.id, busy.id, 999_999]}`;
  const { days, items } = (await api.get(path)).body;
  const { series } = await statsOf(busy, `tz=Asia/Kolkata&from=${days[0]}`);
  expect(items).toEqual([
    { id: busy.id, clicks: series.slice(0, 14).map(({ clicks }) => clicks) },
    { id: quiet.id, clicks: Array(14).fill(0) },
  ]);
  expect(items[0].clicks.filter(Boolean)).toEqual([1, 2]);

  const { key } = await api.created('/v2/keys', {
    name: 'theirs',
    user_id: (await api.createUser()).id,
  });
  expect((await api.get(path, { key })).body.items).toEqual([]);
  for (const ids of ['', '1,,2', '1e3', '9'.repeat(20), times(101, (n) => n)]) {
    expect((await api.get(`/v2/stats/trends?ids=${ids}`)).body.errors).toEqual({
      ids: expect.stringContaining('must list'),
    });
  }
});

test('statistics come as a file that is safe in a spreadsheet', async () => {
  const link = await api.createLink({ tags: ['file'], original_url: 'https://example.com/a,"b"' });
  await api.visit(link.short_code, { Referer: 'https://-1.example' });
  const rowsOf = async (path) => {
    const { text, headers } = await api.get(path);
    expect([headers['content-type'], headers['content-disposition']]).toEqual([
      'text/csv; charset=utf-8',
      expect.stringContaining('attachment'),
    ]);
    return parse(text, { bom: true });
  };
  const common = [
    ['section', 'name', 'clicks', 'local_time'],
    ['total', 'people', '1', ''],
    ['referrers', "'-1.example", '1', ''],
  ];
  expect(await rowsOf(`/v2/urls/${link.id}/stats?format=csv`)).toEqual(
    expect.arrayContaining([...common, ['destinations', link.original_url, '1', '']]),
  );
  expect(await rowsOf('/v2/stats?tag=file&format=csv')).toEqual(
    expect.arrayContaining([...common, ['top_urls', link.short_url, '1', '']]),
  );
});

test('a click in an hour that comes twice after midnight is in its own day', async () => {
  const link = await api.createLink();
  const rows = ['24T23:30', '25T00:30', '25T01:30'].map((at) => ({ time: `2026-10-${at}:00Z` }));
  expect((await api.post(`/v2/imports/clicks?url_id=${link.id}`, rows)).body.imported).toBe(3);
  const counted = [];
  for (const day of ['2026-10-24', '2026-10-25']) {
    const range = `from=${day}&to=${day}&tz=Atlantic/Azores`;
    const { clicks, previous } = await statsOf(link, `${range}&compare=previous`);
    const { items } = (await api.get(`/v2/clicks?url_id=${link.id}&${range}`)).body;
    counted.push([clicks, items.length, previous.clicks]);
  }
  expect(counted).toEqual([
    [1, 1, 0],
    [2, 2, 1],
  ]);
});
