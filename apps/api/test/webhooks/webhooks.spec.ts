import { Webhook } from 'standardwebhooks';
import { killAll } from '../../../../test/support/journal';
import { describeWith } from '../../../../test/support/programs';
import { ALL, ALLOWED, hookOn, LONG_RULES, startReceiver } from '../../../../test/support/receiver';
import { startReplicas } from '../../../../test/support/replicas';
import { times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

const never = () => new Promise(() => undefined);

describe('on one service', () => {
  let api;
  beforeAll(async () => void (api = await startService(ALLOWED)));
  afterEach(() => api.db.query('DELETE FROM webhooks'));

  test('each hook gets the events that it asked for, signed', async () => {
    const [hook, deletions] = [await hookOn(api), await hookOn(api, ['link.deleted'])];
    const { host } = await api.createDomain();
    const { id } = await api.createLink({ short_code: 'é', domain: host });
    await api.patch(`/v2/urls/${id}`, { title: 'a\tb\n"c"\\' });
    await api.visit('%C3%A9', { Host: host, Referer: 'https://news.example/a' });
    await api.visit('%C3%A9', { Host: host, 'User-Agent': 'curl/8' });
    await api.created('/events', {
      url_id: id,
      user_id: (await api.createUser()).id,
      event_type: 'deleted',
    });
    await api.delete(`/v2/urls/${id}`);
    await until(() => hook.events().length >= 5 && deletions.events().length > 0);

    const link = { url_id: id, short_code: 'é' };
    expect(hook.events()).toMatchObject([
      {
        type: 'link.created',
        data: { ...link, domain: host, details: { original_url: 'https://example.com/' } },
      },
      { type: 'link.updated', data: { ...link, details: { title: 'a\tb\n"c"\\' } } },
      {
        type: 'link.clicked',
        data: { ...link, bot: false, visitor: { referrer: 'news.example', browser: 'Chrome' } },
      },
      { type: 'link.clicked', data: { ...link, bot: true } },
      { type: 'link.deleted', data: link, timestamp: expect.stringMatching(/Z$/) },
    ]);
    expect(deletions.events()).toEqual(hook.events().slice(4));
    for (const { text, headers } of hook.deliveries) {
      expect(new Webhook(hook.secret).verify(text, headers)).toEqual(JSON.parse(text));
      expect(() => new Webhook(deletions.secret).verify(text, headers)).toThrow();
    }
    expect((await api.get('/v2/webhooks')).text + api.stdout).not.toContain('whsec');
  });

  test('a click tells its domain, where it went and how it came', async () => {
    const hook = await hookOn(api, ['link.clicked']);
    const { host } = await api.createDomain();
    const rules = [{ when: { query: { to: 'b' } }, url: 'https://example.com/b' }];
    const { short_code } = await api.createLink({ domain: host, rules });
    for (const query of ['?_qr', '?to=b']) await api.visit(short_code + query, { Host: host });
    await until(() => hook.events().length === 2);
    expect(hook.events().map(({ data }) => data)).toMatchObject([
      { domain: host, destination: 'https://example.com/', via: 'qr' },
      { domain: host, destination: 'https://example.com/b', via: 'link' },
    ]);
  });

  test('a failing hook shows why, keeps its events in bounded deliveries, and delays no other', async () => {
    const [failing, hanging, sound] = [await hookOn(api), await hookOn(api), await hookOn(api)];
    [failing.answer, hanging.answer] = [() => 307, never];
    await api.post(
      '/v2/imports/urls',
      times(1000, (n) => ({ short_code: `b${n}`, original_url: 'https://example.com/' })),
    );
    const ids = (await api.get('/v2/urls?limit=1000')).body.items.map((link) => link.id);
    await api.post('/v2/urls/bulk', { ids, action: 'deactivate' });
    await Promise.all(
      ids.slice(0, 10).map((id) => api.patch(`/v2/urls/${id}`, { rules: LONG_RULES })),
    );
    await until(() => sound.events().length === 1010);
    await until(async () => (await failing.state()).last_error !== null);
    expect(await failing.state()).toMatchObject({
      backlog: 1010,
      last_error: 'The receiver answered 307; redirects are not followed',
    });
    expect((await api.post(`/v2/webhooks/${failing.id}/test`)).body.delivered).toBe(false);

    failing.answer = () => 200;
    expect((await api.post(`/v2/webhooks/${failing.id}/test`)).body).toEqual({
      delivered: true,
      error: null,
    });
    await until(async () => (await failing.state()).backlog === 0);
    expect(failing.events().filter(({ data }) => !data.sample)).toEqual(sound.events());
    for (const { text, path } of failing.deliveries)
      expect([path, text.length < 1e6, JSON.parse(text).events.length <= 500]).toEqual([
        '/hook',
        true,
        true,
      ]);
    expect((await failing.state()).last_error).toBe(null);
  });

  test('events outlast three days and their own rows, but not four days or their hook', async () => {
    const [late, lost, deleted] = [await hookOn(api), await hookOn(api), await hookOn(api)];
    for (const hook of [late, lost, deleted]) hook.answer = () => 503;
    const before = await api.metric('webhook_events_dropped_total');
    await api.visit((await api.createLink()).short_code);
    await until(async () => (await late.state()).backlog === 2);
    await api.db.query(
      `DELETE FROM events; UPDATE webhook_backlog SET created_at = created_at - interval '73 hours'
         - (webhook_id = ${lost.id})::int * interval '1 day'`,
    );
    await api.delete(`/v2/webhooks/${deleted.id}`);
    await until(
      async () => (await api.db.count(`webhook_backlog WHERE webhook_id <> ${late.id}`)) === 0,
    );
    await until(async () => (await api.metric('webhook_backlog_age_seconds')) > 3 * 86_400);
    await until(async () => (await api.metric('webhook_events_dropped_total')) === before + 2);
    expect([(await lost.state()).dropped, (await late.state()).dropped]).toEqual([2, 0]);
    late.answer = () => 204;
    await api.patch(`/v2/webhooks/${late.id}`, {});
    await until(() => late.events().length === 2);
  });

  test('a batch that commits after a later one is still sent', async () => {
    const hook = await hookOn(api);
    const commit = await api.db.hold(
      `INSERT INTO webhook_backlog (webhook_id, batch, size, events)
       VALUES (${hook.id}, 'early', 1, E'1\\tredirect\\t0\\t1\\t\\t{"short_code":"a"}\\t\\tbot')`,
    );
    await api.createLink();
    await until(() => hook.events().length === 1);
    await commit();
    await until(() => hook.events().at(-1).id === 'early-1');
    expect(hook.events()).toHaveLength(2);
  });

  /** One row of the backlog, whose events have the ids `batch-1` and so on. */
  const owe = (hook, batch, size) =>
    api.db.query(
      `INSERT INTO webhook_backlog (webhook_id, batch, size, events)
       SELECT $1, $2, $3::int, string_agg(n || E'\\tredirect\\t0\\t1\\t\\t{"short_code":"é"}\\t\\tbot', E'\\n')
       FROM generate_series(1, $3::int) n`,
      [hook.id, batch, size],
    );
  const takesUpTo = (bytes) => (delivery) => (Buffer.byteLength(delivery.text) > bytes ? 413 : 204);
  const refusalsOf = (hook) => hook.deliveries.filter(({ status }) => status === 413).length;
  const drained = (hook) => until(async () => (await hook.state()).backlog === 0);

  test('after a 413 deliveries are halved, keep their ids, and stay small for an hour', async () => {
    const hook = await hookOn(api);
    hook.answer = takesUpTo(15_000);
    await owe(hook, 'a', 500);
    await owe(hook, 'b', 300);
    await drained(hook);
    expect(hook.events().map(({ id }) => id)).toEqual([
      ...times(500, (n) => `a-${n + 1}`),
      ...times(300, (n) => `b-${n + 1}`),
    ]);
    expect(refusalsOf(hook)).toBe(3);

    await owe(hook, 'c', 500);
    await drained(hook);
    expect([refusalsOf(hook), hook.events().length]).toEqual([3, 1300]);

    hook.answer = () => 204;
    await api.db.query(`UPDATE webhooks SET max_bytes_until = max_bytes_until - interval '1 hour'`);
    await owe(hook, 'd', 500);
    await drained(hook);
    expect(JSON.parse(hook.deliveries.at(-1).text).events).toHaveLength(500);
    expect(await hook.state()).toMatchObject({ dropped: 0, last_error: null });
  });

  test('an event that is too large by itself is given up, and holds up no other', async () => {
    const hook = await hookOn(api, ['link.updated']);
    hook.answer = takesUpTo(100_000);
    const before = await api.metric('webhook_events_dropped_total');
    const { id } = await api.createLink();
    for (const change of [{ title: 'a' }, { rules: LONG_RULES }, { title: 'b' }])
      await api.patch(`/v2/urls/${id}`, change);
    await until(() => hook.events().length === 2);
    expect(hook.events().map(({ data }) => data.details.title)).toEqual(['a', 'b']);
    await until(async () => (await api.metric('webhook_events_dropped_total')) === before + 1);
    await until(async () => expect(await hook.state()).toMatchObject({ dropped: 1, backlog: 0 }));
    await until(() => api.stdout.includes(`webhook ${hook.id}, as the receiver refused each`));
  });

  test('a receiver that answers 413 to everything loses no clicks', async () => {
    const hook = await hookOn(api);
    hook.answer = () => 413;
    await owe(hook, 'a', 40);
    await until(async () => (await hook.state()).last_error === 'The receiver answered 413');
    hook.answer = () => 204;
    await api.patch(`/v2/webhooks/${hook.id}`, {});
    await until(() => expect(hook.events()).toHaveLength(40));
  });

  test.each([
    ['a change', (hook) => api.patch(`/v2/webhooks/${hook.id}`, {})],
    ['a test that arrives', (hook) => api.post(`/v2/webhooks/${hook.id}/test`)],
  ])('a 410 stops a hook and keeps its events, until %s resumes it', async (_, resume) => {
    const [hook, clock] = [await hookOn(api), await hookOn(api)];
    hook.answer = () => 410;
    await owe(hook, 'a', 1);
    await until(async () => (await hook.state()).stopped);
    hook.answer = () => 204;
    // By the time that another hook has had this, the stopped one has been passed over.
    await api.createLink();
    await until(() => clock.events().length === 1);
    expect(hook.deliveries).toHaveLength(1);
    expect(await hook.state()).toMatchObject({
      stopped: true,
      retry_at: null,
      backlog: 2,
      last_error: 'The receiver answered 410',
    });
    await resume(hook);
    await drained(hook);
    expect(hook.events().filter(({ data }) => !data.sample)).toHaveLength(2);
    expect(await hook.state()).toMatchObject({ stopped: false, last_error: null });
  });

  test('a late 410 from the old address does not stop the new one', async () => {
    const [hook, moved] = [await hookOn(api), await startReceiver()];
    hook.answer = () => api.patch(`/v2/webhooks/${hook.id}`, { url: moved.url }).then(() => 410);
    await owe(hook, 'a', 1);
    await until(() => expect(moved.events()).toHaveLength(1));
  });

  test.each([
    ['seconds', () => '600', 10],
    ['a date', () => new Date(Date.now() + 600_000).toUTCString(), 10],
    [
      'a date with no zone',
      () =>
        new Date(Date.now() + 600_000)
          .toUTCString()
          .replace(/, (\d+) (\w+) (\d+) (\S+) GMT/, ' $2 $1 $4 $3'),
      10,
    ],
    ['a year', () => '31536000', 60],
  ])('Retry-After is heeded as %s, up to an hour', async (_, value, minutes) => {
    const hook = await hookOn(api);
    const began = Date.now();
    [hook.answer, hook.headers] = [() => 429, { 'Retry-After': value() }];
    await owe(hook, 'a', 1);
    const due = Date.parse(await until(async () => (await hook.state()).retry_at ?? false));
    expect(due - minutes * 60_000).toBeGreaterThan(began - 2000);
    expect(due - minutes * 60_000).toBeLessThan(Date.now() + 1);
  });

  test('hooks that are added at once stay within the limit', async () => {
    const { url } = await startReceiver();
    const add = () => api.post('/v2/webhooks', { url, events: ALL });
    for (let n = 0; n < 18; n++) await add();
    const release = await api.db.holdInserts('webhooks');
    const answers = times(6, add);
    await until(async () => (await api.db.blocked()) >= 6);
    await release();
    const statuses = (await Promise.all(answers)).map(({ status }) => status);
    expect(statuses.sort()).toEqual([201, 201, 422, 422, 422, 422]);
  });

  test('bad hooks are refused', async () => {
    const url = 'https://example.com/';
    for (const json of [
      { url },
      { url, events: [] },
      { url, events: ['link'] },
      { url: 'mailto:a@example.com', events: ALL },
      { url: 'https://a:b@example.com', events: ALL },
      { url, events: ALL, secret: 'x' },
    ])
      expect([json, (await api.post('/v2/webhooks', json)).status]).toEqual([json, 422]);
  });
});

test('a receiver has as long to answer as the setting says', async () => {
  const api = await startService({ ...ALLOWED, WEBHOOK_TIMEOUT_SECONDS: '1' });
  const hook = await hookOn(api);
  hook.answer = never;
  await api.createLink();
  expect((await api.post(`/v2/webhooks/${hook.id}/test`)).body.error).toBe('No answer within 1 s');
  await until(async () => (await hook.state()).last_error === 'No answer within 1 s');
});

test('by default a receiver on loopback is refused, by address and by name', async () => {
  const [api, receiver] = await Promise.all([startService(), startReceiver()]);
  expect(
    (await api.post('/v2/webhooks', { url: receiver.url, events: ALL })).body.errors.url,
  ).toContain('ALLOW_PRIVATE_WEBHOOKS');
  const { id } = await api.created('/v2/webhooks', {
    url: receiver.url.replace('127.0.0.1', 'localhost'),
    events: ALL,
  });
  await api.createLink();
  expect(
    await until(async () => (await api.get('/v2/webhooks')).body.items[0].last_error ?? false),
  ).toContain('private or local');
  // As if it had been added while that was allowed.
  await api.db.query('UPDATE webhooks SET url = $1', [receiver.url]);
  expect((await api.post(`/v2/webhooks/${id}/test`)).body.error).toContain('private or local');
  expect(receiver.deliveries).toEqual([]);
});

describeWith(['redis-server'], 'on two replicas', () => {
  // The lease, which is waited out when its holder dies or is cut off, is half as long again.
  const SHORT_LEASE = { ...ALLOWED, WEBHOOK_TIMEOUT_SECONDS: '2' };
  const clickOn = (replicas, code, count) =>
    Promise.all(times(count, (n) => replicas[n % replicas.length].visit(code)));
  const distinct = (hook) => new Set(hook.events().map(({ id }) => id)).size;

  test('one sends at a time, and the other takes over from one that is killed in a delivery', async () => {
    const { a, b, replicas, db } = await startReplicas(ALLOWED);
    const hook = await hookOn(a, ['link.clicked']);
    const { short_code } = await a.createLink();
    for (let round = 1; round <= 3; round++) {
      await clickOn(replicas, short_code, 200);
      await until(() => hook.events().length >= 200 * round);
    }
    expect([hook.events().length, distinct(hook)]).toEqual([600, 600]);

    await until(async () => (await db.count('webhooks WHERE lease IS NOT NULL')) === 0);
    await Promise.all([a.stop(), b.stop()]);
    const doomed = await startService(SHORT_LEASE, db);
    hook.answer = never;
    await clickOn([doomed], short_code, 200);
    await until(async () => hook.open === 1 && (await hook.state(doomed)).backlog === 200);
    const lease = `webhooks WHERE leased_until > timezone('UTC', now()) + interval '3 seconds'`;
    expect(await db.count(lease)).toBe(0);
    await killAll(doomed);
    hook.answer = () => 204;
    const successor = await startService(ALLOWED, db);
    await until(async () => (await hook.state(successor)).backlog === 0);
    expect([distinct(hook), hook.mostOpen]).toEqual([800, 1]);
  });

  test('nothing is lost when the receiver and the database are away together', async () => {
    const { a, b, toPostgres } = await startReplicas(SHORT_LEASE);
    const hook = await hookOn(a, ['link.clicked']);
    hook.answer = () => 500;
    const { short_code } = await a.createLink();
    await clickOn([a, b], short_code, 20);
    await until(() => hook.deliveries.length > 0);
    toPostgres.cut();
    const served = (await clickOn([a, b], short_code, 100)).filter(
      ({ status }) => status === 302,
    ).length;
    toPostgres.mend();
    await until(async () => (await hook.state(b)).backlog === 20 + served);
    hook.answer = () => 204;
    await b.patch(`/v2/webhooks/${hook.id}`, {});
    await until(async () => (await hook.state(b)).backlog === 0);
    expect([served > 50, distinct(hook)]).toEqual([true, 20 + served]);
  });
});
