import { connect, createDatabase, startPostgres } from '../../../../test/support/postgres';
import { describeWith } from '../../../../test/support/programs';
import { startRedis } from '../../../../test/support/redis';
import { cachedLink, caching, startReplicas } from '../../../../test/support/replicas';
import { tempFolder, times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';
import { copyFiles, snapshotFiles, startPair } from '../../../../test/support/standby';
import { startProxy } from '../../../../test/support/proxy';
import { startTraffic } from '../../../../test/support/traffic';

const [OLD, NEW] = ['https://example.com/old', 'https://example.com/new'];

const expectToLead = (api, code, place) =>
  until(async () => {
    const { status, headers } = await api.send('HEAD', `/${code}`);
    expect(headers.location ?? status).toBe(place);
  });

/** What is credited to a link, by each way of asking. */
async function creditOf(api, { id }) {
  const stats = await until(
    async () => (await api.get(`/v2/urls/${id}/stats`)).body.clicks ?? false,
  );
  const events = (await api.get(`/events?url_id=${id}`)).body.map(({ event_type }) => event_type);
  return { total: (await api.get(`/v2/urls/${id}`)).body.clicks, stats, events };
}
const NO_CREDIT = { total: 0, stats: 0, events: ['created'] };

/** Makes the next row of `table` get the id of a lost one, as some later row would. */
const reuse = (db, table, { id }) => db.query(`SELECT setval('${table}_id_seq', ${id}, false)`);

async function startBehind(address, db, redis, env) {
  const api = await startService({ DATABASE_URL: address.url, REDIS_URL: redis.url, ...env }, db);
  await caching(api);
  return api;
}

describeWith(['redis-server'], 'after a fail-over to a standby that lagged', () => {
  test('lost links and edits leave the cache, and their clicks go to no other link or person', async () => {
    const [pair, redis] = [await startPair(), await startRedis()];
    const { primary, standby, address } = pair;
    const a = await startBehind(address, primary, redis);
    // This one reaches the new primary only after the ids are in use again.
    const late = await startProxy(address.url);
    const b = await startBehind(late, primary, redis);
    const kept = await cachedLink(a, redis, { original_url: OLD });
    await a.get('/events');
    await pair.lag();

    await a.patch(`/v2/urls/${kept.id}`, { original_url: NEW });
    await expectToLead(a, kept.short_code, NEW);
    const person = await a.createUser();
    const fields = { original_url: OLD, user_id: person.id };
    const remade = await cachedLink(a, redis, { ...fields, short_code: 'again' });
    const lost = await cachedLink(a, redis, fields);
    await a.get('/events');
    await primary.kill();
    late.cut();
    for (const api of [a, b]) {
      for (const link of [kept, remade, lost])
        expect((await api.visit(link.short_code)).status).toBe(302);
    }

    await pair.promote();
    address.moveTo(standby.url);
    await expectToLead(a, kept.short_code, OLD);
    await expectToLead(a, lost.short_code, 404);
    expect(await b.leadsTo(lost.short_code)).toBe(503);
    await reuse(standby, 'urls', remade);
    const again = await a.createLink({ short_code: 'again', original_url: NEW });
    for (const api of [a, b]) await expectToLead(api, 'again', NEW);

    late.mend();
    for (const api of [a, b])
      await until(async () => (await api.metric('event_queue_depth')) === 0);
    await reuse(standby, 'users', person);
    const [other, newcomer] = [await a.createLink(), await a.createUser()];
    expect([again.id, other.id, newcomer.id]).toEqual([remade.id, lost.id, person.id]);
    expect([await creditOf(a, again), await creditOf(a, other)]).toEqual([NO_CREDIT, NO_CREDIT]);
    expect((await a.get(`/events?user_id=${newcomer.id}`)).body).toEqual([]);
    expect(await creditOf(a, kept)).toMatchObject({ total: 2, stats: 2 });
    expect((await a.get('/v2/stats')).body.clicks).toBe(6);
    expect(a.stdout).toContain('the cache is cleared');
  });

  test('a click keeps its referrer and link, though their first mention was lost', async () => {
    const [pair, redis] = [await startPair(), await startRedis()];
    const api = await startBehind(pair.address, pair.primary, redis);
    const link = await api.createLink();
    await api.get('/events');
    await pair.lag();
    const visit = async (db) => {
      await api.visit(link.short_code, { Referer: 'https://news.example/' });
      await until(async () => (await db.count('clicks')) === 1);
    };
    await visit(pair.primary);
    await Promise.all([pair.primary.kill(), pair.promote()]);
    pair.address.moveTo(pair.standby.url);
    await until(() => api.stdout.includes('the cache is cleared'));
    await visit(pair.standby);
    expect((await api.get('/v2/clicks')).body.items).toMatchObject([
      { url_id: link.id, referrer: 'news.example' },
    ]);
  });

  test.each([
    ['read-only', true],
    ['writable', false],
  ])('writes go to the new primary, though the old one stays up and %s', async (_, isFenced) => {
    const [pair, redis] = [await startPair(), await startRedis()];
    const { primary, standby, address } = pair;
    const api = await startBehind(address, primary, redis);
    await Promise.all(times(30, () => api.get('/users')));
    await pair.lag();
    const lost = await cachedLink(api, redis);
    const create = () => api.post('/v2/urls', { original_url: NEW });

    const states = [];
    if (isFenced) {
      await primary.query('ALTER SYSTEM SET default_transaction_read_only = on');
      await primary.query('SELECT pg_reload_conf()');
      await until(async () => (await api.metric('database_up')) === 0);
      await until(async () => (await api.get('/health/ready')).text.includes('read-only'));
      await until(async () => (await api.get(`/v2/urls/${lost.id}`)).status === 200);
      states.push((await create()).status, (await api.get('/health/ready')).status);
    }
    expect(states).toEqual(isFenced ? [503, 503] : []);
    await pair.promote();
    address.moveTo(standby.url);

    await until(async () => (await create()).status === 201 && (await standby.count('urls')) > 0);
    const before = await standby.count('urls');
    await Promise.all(times(30, create));
    expect(await standby.count('urls')).toBe(before + 30);
    await expectToLead(api, lost.short_code, 404);
    expect((await api.get('/health/ready')).status).toBe(200);
    expect(await primary.count(`pg_stat_activity WHERE application_name = 'waypost'`)).toBe(0);
  });

  test('a Redis that was cut off meanwhile is cleared before it is read again', async () => {
    const [pair, redis] = [await startPair(), await startRedis()];
    const toRedis = await startProxy(redis.url);
    const api = await startBehind(pair.address, pair.primary, toRedis, {
      CACHE_BREAKER_SECONDS: '1',
    });
    await pair.lag();
    const lost = await cachedLink(api, redis);
    toRedis.cut();
    await Promise.all([pair.primary.kill(), pair.promote()]);
    pair.address.moveTo(pair.standby.url);
    await expectToLead(api, lost.short_code, 404);
    await until(async () => (await api.metric('database_up')) === 1);

    const visits = startTraffic(() => api.visit(lost.short_code), 2);
    toRedis.mend();
    await caching(api);
    await visits.more(20);
    expect(Object.keys(await visits.stop())).toEqual(['404']);
  });

  test('a worker starts on the standby before it is promoted, and its clicks wait for that', async () => {
    const [pair, redis] = [await startPair(), await startRedis()];
    const link = await (await startService({}, pair.primary)).createLink();
    await pair.lag();
    const api = await startService({ REDIS_URL: redis.url, API_KEY: '' }, pair.standby);
    expect(await api.leadsTo(link.short_code)).toBe(link.original_url);
    expect((await api.get('/health/ready')).status).toBe(503);
    await pair.promote();
    await until(async () => (await pair.standby.count('click_totals WHERE clicks = 1')) === 1);
  });

  test('a replica that still reads the old primary leaves nothing of it in the cache', async () => {
    const [pair, redis] = [await startPair(), await startRedis()];
    const a = await startBehind(pair.address, pair.primary, redis);
    const b = await startBehind(pair.primary, pair.primary, redis);
    await pair.lag();
    const lost = await cachedLink(b, redis);
    await pair.promote();
    pair.address.moveTo(pair.standby.url);
    await expectToLead(a, lost.short_code, 404);
    await expectToLead(b, lost.short_code, lost.original_url);
    await b.stop('SIGKILL');
    await until(async () => (await redis.command('EXISTS', `url:code:1:${lost.short_code}`)) === 0);
    expect(await a.leadsTo(lost.short_code)).toBe(404);
  });
});

describeWith(['redis-server'], 'after a stop and start of PostgreSQL', () => {
  test('cached links redirect on a replica that cannot reach it yet', async () => {
    const postgres = await startPostgres();
    const { a, b, redis, toPostgres } = await startReplicas({}, postgres);
    const [link, changed] = [await cachedLink(b, redis), await cachedLink(b, redis)];
    const visits = startTraffic(() => a.visit(link.short_code), 2);
    toPostgres.cut();
    for (const original_url of [OLD, NEW]) {
      await postgres.stop();
      await postgres.start();
      await until(() =>
        postgres.query('UPDATE urls SET original_url = $1 WHERE id = $2', [
          original_url,
          changed.id,
        ]),
      );
      // Only a drain takes this row, and it checks the origin first.
      await postgres.query('INSERT INTO cache_invalidations (key) VALUES ($1)', [
        `url:code:1:${changed.short_code}`,
      ]);
      await expectToLead(b, changed.short_code, original_url);
      await visits.more(20);
    }
    expect(Object.keys(await visits.stop())).toEqual(['302']);
    expect(b.stdout).not.toContain('the cache is cleared');
  });
});

describeWith(['redis-server'], 'after a restore', () => {
  async function startOwnServer() {
    const [postgres, redis] = [await startPostgres(), await startRedis()];
    const address = await startProxy(postgres.url);
    return { postgres, redis, address, api: await startBehind(address, postgres, redis) };
  }

  test('of files that were copied at a stop, the cache is cleared, though every stop was clean', async () => {
    const { postgres, redis, address, api } = await startOwnServer();
    const origin = await redis.command('GET', 'cache:origin');
    const backup = await copyFiles(postgres);
    await until(async () => (await redis.command('GET', 'cache:origin')) !== origin);
    const lost = await until(() => cachedLink(api, redis));
    await postgres.stop();
    address.moveTo((await startPostgres('', backup)).url);
    await expectToLead(api, lost.short_code, 404);
  });

  test('of a snapshot of the running server, the cache is cleared', async () => {
    const { postgres, redis, address, api } = await startOwnServer();
    const snapshot = snapshotFiles(postgres);
    const lost = await cachedLink(api, redis);
    await postgres.stop();
    address.moveTo((await startPostgres('', snapshot)).url);
    await expectToLead(api, lost.short_code, 404);
  });

  test("of a dump, its record of the server's run does not save the cache", async () => {
    const { postgres, redis, api } = await startOwnServer();
    const lost = await cachedLink(api, redis);
    // As if loaded into a new server that gave the database and the table the same numbers.
    await postgres.query(`
      WITH dumped AS (DELETE FROM server_run RETURNING *) INSERT INTO server_run TABLE dumped;
      DELETE FROM urls`);
    await postgres.stop();
    await postgres.start();
    await expectToLead(api, lost.short_code, 404);
  });

  test("of the server's files while Waypost is stopped, neither cache nor journal brings a link back", async () => {
    const [postgres, redis, DATA_DIR] = [await startPostgres(), await startRedis(), tempFolder()];
    const first = await startBehind(postgres, postgres, redis, {
      DATA_DIR,
      STOP_TIMEOUT_SECONDS: '5',
    });
    const kept = await cachedLink(first, redis);
    await first.get('/events');
    const origin = await redis.command('GET', 'cache:origin');
    const backup = await copyFiles(postgres);
    await until(async () => (await redis.command('GET', 'cache:origin')) !== origin);
    await expectToLead(first, kept.short_code, kept.original_url);
    const lost = await cachedLink(first, redis, { short_code: 'again', original_url: OLD });
    await postgres.kill();
    for (const link of [kept, lost]) expect((await first.visit(link.short_code)).status).toBe(302);
    await first.stop();

    const restored = await startPostgres('', backup);
    const fresh = await startService({ REDIS_URL: redis.url }, restored);
    expect(await fresh.leadsTo('again')).toBe(404);
    const again = await fresh.createLink({ short_code: 'again', original_url: NEW });
    expect(again.id).toBe(lost.id);
    await startService({ REDIS_URL: redis.url, DATA_DIR }, restored);
    await until(async () => (await creditOf(fresh, kept)).total === 1);
    expect(await creditOf(fresh, again)).toEqual(NO_CREDIT);
  });

  test('of the rows, with no connection lost, the cache is cleared', async () => {
    const redis = await startRedis();
    const api = await startService({ REDIS_URL: redis.url });
    const link = await cachedLink(api, redis, { original_url: OLD });
    await api.db.query('CREATE TABLE saved AS TABLE urls');
    await api.patch(`/v2/urls/${link.id}`, { original_url: NEW });
    await expectToLead(api, link.short_code, NEW);
    await api.db.query('TRUNCATE urls CASCADE; INSERT INTO urls TABLE saved');
    await expectToLead(api, link.short_code, OLD);
    expect(await api.metric('database_up')).toBe(1);
  });

  test("a lost link's limit does not use up the visits of the link that has its id", async () => {
    const redis = await startRedis();
    const api = await startService({ REDIS_URL: redis.url });
    const link = await cachedLink(api, redis, { max_visits: 5 });
    // With no trigger, as in the moment before the cache is cleared.
    await api.db.query(
      `SET LOCAL session_replication_role = replica; UPDATE urls SET short_code = 'other', stamp = DEFAULT`,
    );
    expect(await api.leadsTo(link.short_code)).toBe(410);
    expect((await api.get(`/v2/urls/${link.id}`)).body.clicks).toBe(0);
  });
});

test('writes work again once a database is no longer set to be read-only', async () => {
  const db = await createDatabase();
  const api = await startService({}, db);
  const [server, name] = [
    connect(process.env.TEST_POSTGRES_URL),
    new URL(db.url).pathname.slice(1),
  ];
  const create = async () => (await api.post('/v2/urls', { original_url: NEW })).status;
  await server.query(`ALTER DATABASE ${name} SET default_transaction_read_only = on`);
  await until(() => api.stdout.includes('PostgreSQL is read-only'));
  expect(await create()).toBe(503);
  await server.query(`ALTER DATABASE ${name} RESET default_transaction_read_only`);
  await until(async () => (await create()) === 201);
});
