import fc from 'fast-check';
import { readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { killAll } from '../../../../test/support/journal';
import { connect, createDatabase, startPostgres } from '../../../../test/support/postgres';
import { childrenOf } from '../../../../test/support/processes';
import { describeWith } from '../../../../test/support/programs';
import { startProxy } from '../../../../test/support/proxy';
import { startRedis } from '../../../../test/support/redis';
import { cachedLink, caching } from '../../../../test/support/replicas';
import { tempFolder, times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';
import { startTraffic } from '../../../../test/support/traffic';

const CONNECTIONS = 8;

const clicksIn = (db) => db.count('clicks');
const filesIn = (DATA_DIR) =>
  readdirSync(DATA_DIR, { recursive: true })
    .filter((name) => name.endsWith('.events'))
    .map((name) => join(DATA_DIR, name));
const emptied = (DATA_DIR) => until(() => filesIn(DATA_DIR).length === 0);
const workerOf = (api) => childrenOf(api.child.pid)[0];

async function visit(api, link, count) {
  const statuses = await Promise.all(
    times(CONNECTIONS, async (first) => {
      const seen = [];
      for (let n = first; n < count; n += CONNECTIONS)
        seen.push((await api.visit(link.short_code)).status);
      return seen;
    }),
  );
  expect(new Set(statuses.flat())).toEqual(new Set([302]));
}

/** A killed service that has left `count` clicks and a change in its journal. */
async function abandoned(count) {
  const DATA_DIR = tempFolder();
  const api = await startService({ DATA_DIR });
  const { db } = api;
  const link = await api.createLink();
  await emptied(DATA_DIR);
  const release = await db.hold('LOCK event_writers');
  await visit(api, link, count);
  await api.patch(`/v2/urls/${link.id}`, { title: 'änderung' });
  await killAll(api);
  // Its last statement would still be run once the lock is free.
  await disconnect(db);
  await release();
  return { DATA_DIR, db, link };
}

function disconnect(db) {
  const ours = `pg_stat_activity WHERE datname = current_database() AND application_name = 'waypost'`;
  return until(
    async () => (await db.query(`SELECT pg_terminate_backend(pid) FROM ${ours}`)).length === 0,
  );
}

describeWith(['redis-server'], 'a redirect that was sent is stored once', () => {
  test('after kill -9 of workers and replicas at seeded moments, in outages and in replays', async () => {
    const [postgres, redis, DATA_DIR] = [await startPostgres(), await startRedis(), tempFolder()];
    // Files of 4 KB, so that a replay has many steps to be interrupted at.
    const env = { DATA_DIR, REDIS_URL: redis.url, EVENT_JOURNAL_MB: '1' };
    let api = await startService(env, postgres);
    const link = await cachedLink(api, redis);
    let [seen, kills] = [0, 0];
    const moments = fc.sample(fc.integer({ min: 50, max: 600 }), { seed: 14, numRuns: 4 });
    for (const [round, moment] of moments.entries()) {
      const [inOutage, wholeReplica] = [round >= 2, round % 2 === 1];
      await until(() => caching(api));
      const traffic = startTraffic(() => api.visit(link.short_code), CONNECTIONS);
      await traffic.more(20);
      if (inOutage) await postgres.kill();
      await traffic.more(moment + (inOutage ? 600 : 0));
      if (wholeReplica) await killAll(api);
      else process.kill(workerOf(api), 'SIGKILL');
      seen += (await traffic.stop())[302];
      kills++;
      if (inOutage) await postgres.start();
      if (wholeReplica) api = await startService(env, postgres);
      if (!inOutage) continue;

      const before = await until(() => clicksIn(postgres));
      await until(
        async () => (await clicksIn(postgres)) > before || filesIn(DATA_DIR).length === 0,
        60_000,
        1,
      );
      await killAll(api);
      api = await startService(env, postgres);
    }

    await emptied(DATA_DIR);
    const stored = await clicksIn(postgres);
    expect(stored).toBeGreaterThanOrEqual(seen);
    expect(stored).toBeLessThanOrEqual(seen + kills * CONNECTIONS);
    expect((await api.get(`/v2/urls/${link.id}`)).body.clicks).toBe(stored);
    expect((await api.get(`/v2/urls/${link.id}/stats`)).body.clicks).toBe(stored);
  }, 240_000);
});

test('a survivor waits for a paused writer, and repeats nothing that a dead one had under way', async () => {
  const DATA_DIR = tempFolder();
  const a = await startService({ DATA_DIR });
  const { db } = a;
  const [b, link] = [await startService({ DATA_DIR }, db), await a.createLink()];
  await emptied(DATA_DIR);
  const release = await db.hold('LOCK event_writers');
  await visit(a, link, 5);
  await until(async () => (await db.blocked()) === 1);
  await visit(a, link, 20);

  const folder = dirname(filesIn(DATA_DIR)[0]);
  process.kill(workerOf(a), 'SIGSTOP');
  await until(() => Date.now() - statSync(folder).mtimeMs > 3000);
  expect(b.stdout).not.toContain('a process has left');

  await killAll(a);
  await until(() => b.stdout.includes('a process has left'));
  await until(async () => (await db.blocked()) === 2);
  await release();
  await emptied(DATA_DIR);
  expect(await clicksIn(db)).toBe(25);
  expect((await b.get(`/v2/urls/${link.id}`)).body.clicks).toBe(25);
});

test('a damaged record and a torn one cost only themselves, and are reported', async () => {
  const { DATA_DIR, db, link } = await abandoned(20);
  const [file] = filesIn(DATA_DIR);
  const bytes = readFileSync(file);
  bytes[bytes.indexOf('redirect', 500)] = 0xff;
  writeFileSync(file, Buffer.concat([bytes, bytes.subarray(0, 30)]));

  const api = await startService({ DATA_DIR }, db);
  await emptied(DATA_DIR);
  expect((await api.get(`/v2/urls/${link.id}`)).body.clicks).toBe(19);
  expect((await api.get(`/v2/urls/${link.id}/history`)).body.items[0].details).toEqual({
    title: 'änderung',
  });
  expect(await api.metric('events_dropped_total', { reason: 'damaged' })).toBe(2);
  await until(() => api.stdout.includes('Damaged records were left out'));
});

test('a journal is left alone by another database and by a copy, until it is moved', async () => {
  const { DATA_DIR, db } = await abandoned(10);
  const name = new URL(db.url).pathname.slice(1);
  const copy = await until(() => createDatabase(`TEMPLATE ${name}`));
  const strangers = await Promise.all([
    startService({ DATA_DIR }),
    startService({ DATA_DIR }, copy),
  ]);
  for (const api of strangers) {
    await until(() => api.stdout.includes('belongs to another database'));
    expect(await clicksIn(api.db)).toBe(0);
  }

  const [, folder, identity] =
    /The journal (\S+) belongs to another database than this one \((\w+)\)/.exec(
      strangers[1].stdout,
    );
  renameSync(folder, join(DATA_DIR, 'journal', identity, folder.split('/').at(-1)));
  await until(async () => (await clicksIn(copy)) === 10);
});

test('a running worker keeps its clicks from a database that takes the place of its own', async () => {
  const [DATA_DIR, db, other] = [tempFolder(), await createDatabase(), await startService()];
  const proxy = await startProxy(db.url);
  const api = await startService({ DATA_DIR, DATABASE_URL: proxy.url }, db);
  const [link] = [
    await api.createLink({ short_code: 'same' }),
    await other.createLink({ short_code: 'same' }),
  ];
  await Promise.all([emptied(DATA_DIR), other.stop()]);
  const release = await db.hold('LOCK event_writers');
  await visit(api, link, 10);
  proxy.cut();
  await disconnect(db);
  await release();

  const server = connect(process.env.TEST_POSTGRES_URL);
  const [name, otherName] = [db, other.db].map(({ url }) => new URL(url).pathname.slice(1));
  await until(() =>
    server.query(
      `ALTER DATABASE ${name} RENAME TO old_${name}; ALTER DATABASE ${otherName} RENAME TO ${name}`,
    ),
  );
  proxy.mend();
  await until(() => api.stdout.includes('belongs to another database'));
  await visit(api, link, 3);
  await until(async () => (await api.metric('event_queue_depth')) === 0);
  expect(await clicksIn(db)).toBe(3);
});

test('past its cap, and with its folder taken away, clicks wait in memory and are all stored', async () => {
  const DATA_DIR = tempFolder();
  const api = await startService({ DATA_DIR, EVENT_JOURNAL_MB: '1' });
  const link = await api.createLink();
  const failing = (value) =>
    until(async () => (await api.metric('event_journal_failing')) === value);
  const release = await api.db.hold('LOCK event_writers');
  const rules = times(20, (n) => ({
    when: { percent: 1 },
    url: `https://example.com/${n}`.padEnd(4000, 'x'),
  }));
  for (let n = 0; n < 15; n++)
    expect((await api.patch(`/v2/urls/${link.id}`, { rules: rules.slice(n % 2) })).status).toBe(
      200,
    );
  await visit(api, link, 10);
  await failing(1);
  await until(() => api.stdout.includes('has reached its limit of 1 MB'));
  await until(async () => (await api.metric('event_journal_bytes')) >= 2 ** 20);
  await release();
  await failing(0);

  const releaseAgain = await api.db.hold('LOCK event_writers');
  await visit(api, link, 10);
  rmSync(join(DATA_DIR, 'journal'), { recursive: true });
  writeFileSync(join(DATA_DIR, 'journal'), 'in the way');
  await visit(api, link, 100);
  await releaseAgain();
  await failing(1);
  await visit(api, link, 10);
  rmSync(join(DATA_DIR, 'journal'));
  await failing(0);
  await until(async () => (await api.metric('event_queue_depth')) === 0);
  expect([
    await clicksIn(api.db),
    await api.db.count(`events WHERE event_type = 'updated'`),
  ]).toEqual([130, 15]);
});

test('it starts where nothing can be written, and says so', async () => {
  const api = await startService({ DATA_DIR: '/dev/null/data' });
  await visit(api, await api.createLink(), 3);
  await until(async () => (await clicksIn(api.db)) === 3);
  expect(await api.metric('event_journal_failing')).toBe(1);
  expect(api.logs().filter(({ msg }) => msg.includes('journal'))).toMatchObject([
    { level: 'warn' },
  ]);
});
