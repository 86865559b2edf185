import { startPostgres } from '../../../../test/support/postgres';
import { describeWith } from '../../../../test/support/programs';
import { cachedLink, startReplicas } from '../../../../test/support/replicas';
import { times, until } from '../../../../test/support/resources';
import { startTraffic } from '../../../../test/support/traffic';

const FORGETFUL = 'synchronous_commit = off\n';

const clicksIn = async (db) => ({
  events: await db.count('clicks'),
  total: Number((await db.query('SELECT sum(clicks) FROM click_totals'))[0].sum),
});

async function expectStored(replicas, db, events, total = events) {
  for (const api of replicas)
    await until(async () => (await api.metric('event_queue_depth')) === 0);
  expect(await clicksIn(db)).toEqual({ events, total });
}

describeWith(['redis-server'], 'when PostgreSQL fails', () => {
  test.each([
    ['stopped', 'stop', 'start'],
    ['killed', 'kill', 'start'],
    ['frozen', 'freeze', 'thaw'],
  ])(
    '%s, cached links redirect, the rest get 503, and every click is stored once',
    async (_, cause, mend) => {
      const postgres = await startPostgres(FORGETFUL);
      const { a, replicas, redis } = await startReplicas({}, postgres);
      const [cached, uncached] = [await cachedLink(a, redis), await a.createLink()];
      const traffic = startTraffic((n) => replicas[n % 2].visit(cached.short_code));
      await until(async () => (await clicksIn(postgres)).events > 100);

      await postgres[cause]();
      const refusals = replicas.flatMap((api) => [
        api.visit(uncached.short_code),
        api.get('/users'),
        api.put(`/urls/${cached.id}`, { title: 'lost' }),
        api.get('/health/ready'),
      ]);
      for (const answer of await Promise.all(refusals)) {
        expect(answer).toMatchObject({ status: 503, headers: { 'retry-after': '2' } });
        expect(answer.text).not.toMatch(/timed out|127\.0/);
      }
      expect((await a.get('/health')).status).toBe(200);
      await until(async () => (await a.metric('database_up')) === 0);
      await traffic.more(300);

      await postgres[mend]();
      for (const api of replicas) {
        await until(async () => (await api.send('HEAD', `/${uncached.short_code}`)).status === 302);
        await until(async () => (await api.get(`/urls/${cached.id}`)).body.title === 'old');
      }
      const outcomes = await traffic.stop();
      expect(Object.keys(outcomes)).toEqual(['302']);
      await expectStored(replicas, postgres, outcomes[302]);
      expect(await a.metric('worker_restarts_total')).toBe(0);
    },
  );

  test('acknowledged links survive kill -9 of a server that commits asynchronously', async () => {
    const postgres = await startPostgres(FORGETFUL);
    const { replicas } = await startReplicas({}, postgres);
    await postgres.stallLogWriter();
    const acknowledged = [];
    const traffic = startTraffic(async (n) => {
      const answer = await replicas[n % 2].post('/v2/urls', {
        original_url: 'https://example.com',
      });
      if (answer.status === 201) acknowledged.push(answer.body.short_code);
      return answer;
    });
    await until(() => acknowledged.length > 100);
    await postgres.kill();
    await traffic.more(20);
    expect(Object.keys(await traffic.stop())).toEqual(['201', '503']);
    await postgres.start();
    const stored = await until(() => postgres.query('SELECT short_code FROM urls'));
    expect(stored.map((row) => row.short_code)).toEqual(expect.arrayContaining(acknowledged));
  });
});

describeWith(['redis-server'], 'every click is one event', () => {
  test('when the answer to a commit is lost', async () => {
    const { a, replicas, redis, db, toPostgres } = await startReplicas();
    const link = await cachedLink(a, redis);
    let lost = 0;
    toPostgres.intercept = (sql) =>
      sql.includes('COMMIT') && lost < 3 ? ({ drop }) => (lost++, drop()) : undefined;
    const traffic = startTraffic((n) => replicas[n % 2].visit(link.short_code));
    await until(() => lost === 3);
    await expectStored(replicas, db, (await traffic.stop())[302]);
  });

  test('through a reload of one replica and SIGTERM of the other', async () => {
    const { a, b, replicas, redis, db } = await startReplicas({ WORKERS: '2' });
    const link = await cachedLink(a, redis);
    const traffic = startTraffic((n) => replicas[n % 2].visit(link.short_code));
    await traffic.more();
    a.child.kill('SIGHUP');
    expect(await b.stop()).toBe(0);
    await until(async () => (await a.metric('worker_restarts_total', { reason: 'reload' })) === 2);
    await traffic.more();
    await expectStored([a], db, (await traffic.stop())[302]);
  });

  test('when a batch holds a deleted link and an event that PostgreSQL refuses', async () => {
    const { a, b, replicas, db } = await startReplicas();
    const codes = ['good', 'doomed', 'bad'];
    const [, doomed] = await Promise.all(codes.map((short_code) => a.createLink({ short_code })));
    await a.get('/events');
    await db.query(`ALTER TABLE click_targets ADD CHECK (short_code <> 'bad') NOT VALID`);
    const release = await db.hold('LOCK event_writers');
    for (const code of [...times(20, () => 'good'), 'bad', 'doomed', 'good']) await a.visit(code);
    await b.delete(`/urls/${doomed.id}`);
    await release();
    // The refused click has no row, and the deleted link has no total.
    await expectStored(replicas, db, 22, 22);
    expect(await a.metric('events_dropped_total', { reason: 'refused' })).toBe(1);
  });

  test('while its link is being deleted with its user', async () => {
    const { a, b, replicas, db } = await startReplicas();
    const users = await Promise.all(times(5, () => a.createUser()));
    const links = await Promise.all(times(50, (n) => a.createLink({ user_id: users[n % 5].id })));
    const traffic = startTraffic((n) => replicas[n % 2].visit(links[(n * 7) % 50].short_code));
    for (const user of users) {
      await traffic.more(150);
      expect((await b.delete(`/users/${user.id}`)).status).toBe(204);
    }
    const outcomes = await traffic.stop();
    await until(async () => (await clicksIn(db)).events === outcomes[302]);
    expect(a.stdout + b.stdout).not.toContain('deadlock');
  });

  test('with no journal, until the queue is full; then rows are dropped and counted, and totals stay exact', async () => {
    const { a, replicas, redis, db } = await startReplicas({
      EVENT_QUEUE_LIMIT: '100',
      EVENT_JOURNAL_MB: '0',
    });
    const link = await cachedLink(a, redis);
    const release = await db.hold('LOCK event_writers');
    for (let n = 0; n < 600; n++) await replicas[n % 2].visit(link.short_code);
    await a.put(`/urls/${link.id}`, { title: 'a change is still recorded' });
    await release();
    let dropped = 0;
    for (const api of replicas)
      dropped += await api.metric('events_dropped_total', { reason: 'queue_full' });
    expect(dropped).toBeGreaterThanOrEqual(200);
    await expectStored(replicas, db, 600 - dropped, 600);
    expect(await db.count(`events WHERE event_type = 'updated'`)).toBe(1);
  });
});
