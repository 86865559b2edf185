import { startProxy } from '../../../../test/support/proxy';
import { tempFolder, times, until } from '../../../../test/support/resources';
import { KEY, launch, startService } from '../../../../test/support/service';

const QUICK = { DATABASE_IDLE_TRANSACTION_SECONDS: '3' };
/** Statistics then wait for 2 s. */
const IMPATIENT = { REQUEST_TIMEOUT_SECONDS: '6' };

/** Resolves once the relay has passed on such a statement, and nothing after it. */
const silenceAfter = (relay, statement) =>
  new Promise((resolve) => {
    relay.intercept = (sql) =>
      statement.test(sql) ? () => resolve(relay.fallSilent()) : undefined;
  });

test.each([
  ['deleting a link', /DELETE FROM click_totals/, (api, link) => api.delete(`/v2/urls/${link.id}`)],
  [
    'making a link that may be reused',
    /hashtext\(original_url\)/,
    (api) => api.post('/v2/urls', { original_url: 'https://example.com/', reuse: true }),
  ],
])('when a replica vanishes while %s, the others go on', async (_, statement, act) => {
  const survivor = await startService(QUICK);
  const relay = await startProxy(survivor.db.url);
  const doomed = await startService({ ...QUICK, DATABASE_URL: relay.url }, survivor.db);
  const link = await survivor.createLink();
  const silenced = silenceAfter(relay, statement);
  await survivor.visit(link.short_code);
  await survivor.get('/events');
  act(doomed, link).catch(() => undefined);
  await silenced;

  for (let n = 0; n < 20; n++) expect((await survivor.visit(link.short_code)).status).toBe(302);
  const yourls = `/yourls-api.php?signature=${KEY}&format=json&action=shorturl&url=https://example.org/`;
  const [made, stats] = await Promise.all([survivor.get(yourls), survivor.get('/v2/stats')]);
  expect([made.status, stats.body.clicks]).toEqual([200, 21]);
  expect((await survivor.get(`/v2/urls/${link.id}`)).body.clicks).toBe(21);
});

test('a replica that vanishes as it starts does not keep others from starting', async () => {
  const { db } = await startService();
  const relay = await startProxy(db.url);
  const silenced = silenceAfter(relay, /pg_try_advisory_lock/);
  launch({ DATABASE_URL: relay.url });
  await silenced;
  expect(await db.count(`pg_locks WHERE locktype = 'advisory'`)).toBeGreaterThan(0);
  expect((await (await startService({}, db)).get('/health/ready')).status).toBe(200);
});

test('a write outwaits a lock for longer than a transaction may be idle', async () => {
  const api = await startService(QUICK);
  const release = await api.db.hold('LOCK urls');
  const made = api.post('/v2/urls', { original_url: 'https://example.com/', reuse: true });
  const old = `pg_stat_activity WHERE datname = current_database() AND query = 'BEGIN; LOCK urls'
    AND xact_start < now() - interval '4 s'`;
  await until(async () => (await api.db.count(old)) === 1);
  await release();
  expect((await made).status).toBe(201);
});

describe('statistics are refused, and never short,', () => {
  const pathsOf = (link) => [
    '/v2/stats',
    `/v2/stats/trends?ids=${link.id}`,
    `/v2/urls/${link.id}/stats?format=csv`,
    `/yourls-api.php?action=url-stats&shorturl=${link.short_code}`,
    '/yourls-api.php?action=db-stats',
  ];
  const statusesOf = (api, paths) =>
    Promise.all(paths.map(async (path) => (await api.get(path)).status));
  const hasWaited = (api) =>
    until(async () => (await api.metric('event_oldest_unstored_seconds')) > 1.5);
  const firstFigure = (api) => until(async () => (await api.get('/v2/stats')).body.clicks ?? false);

  test("while any replica's clicks wait for a lock", async () => {
    const clicked = await startService(IMPATIENT);
    const [idle, link] = [await startService(IMPATIENT, clicked.db), await clicked.createLink()];
    const release = await clicked.db.hold('LOCK event_writers IN SHARE MODE');
    await Promise.all(times(7, () => clicked.visit(link.short_code)));
    await hasWaited(clicked);
    const refused = await Promise.all([clicked, idle].map((api) => statusesOf(api, pathsOf(link))));
    expect(refused.flat()).toEqual(times(10, () => 503));
    expect((await idle.get(`/v2/urls/${link.id}`)).status).toBe(200);
    await release();
    expect(await firstFigure(clicked)).toBe(7);
    await until(async () => (await clicked.metric('event_oldest_unstored_seconds')) === 0);
  });

  test('while a replica that shares the folder of journals is cut off, or dead', async () => {
    const DATA_DIR = tempFolder();
    const reader = await startService({ ...IMPATIENT, DATA_DIR });
    const relay = await startProxy(reader.db.url);
    const cut = await startService({ DATA_DIR, DATABASE_URL: relay.url }, reader.db);
    const link = await cut.createLink();
    await cut.get('/events');
    relay.intercept = (sql) => void (sql.includes('event_writers') && relay.cut());
    await cut.visit(link.short_code);
    await hasWaited(cut);
    expect(await reader.get('/v2/stats')).toMatchObject({
      status: 503,
      headers: { 'retry-after': '2' },
      body: { detail: 'Some clicks are still being counted; try again shortly' },
    });
    await cut.stop('SIGKILL');
    expect(await firstFigure(reader)).toBe(1);
  });
});
