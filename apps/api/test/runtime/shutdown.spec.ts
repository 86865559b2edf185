import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { IDLE_GRACE_MS } from '../../src/runtime/http/http-server';
import { childrenOf, signalIfRunning } from '../../../../test/support/processes';
import { tempFolder, times, until } from '../../../../test/support/resources';
import { KEY, startService } from '../../../../test/support/service';

test('SIGTERM finishes requests in flight and stores every queued event', async () => {
  const api = await startService();
  const link = await api.createLink();
  await api.get('/events');
  const releaseEvents = await api.db.hold('LOCK events');
  const releaseLink = await api.db.hold('SELECT FROM urls FOR UPDATE');
  await Promise.all(times(50, () => api.visit(link.short_code)));
  const change = api.put(`/urls/${link.id}`, { title: 'late' });
  await until(async () => (await api.db.blocked()) === 2);

  const stopped = api.stop();
  await until(() => expect(fetch(`http://127.0.0.1:${api.port}/health`)).rejects.toThrow());
  await releaseLink();
  expect(await change).toMatchObject({ status: 200, headers: { connection: 'close' } });
  await releaseEvents();
  expect(await stopped).toBe(0);
  expect(
    await api.db.query('SELECT event_type, count(*) FROM events GROUP BY 1 ORDER BY 1'),
  ).toEqual([
    { event_type: 'created', count: '1' },
    { event_type: 'updated', count: '1' },
  ]);
  expect(await api.db.count('clicks')).toBe(50);
});

test('a stop that cannot store its events leaves them in the journal, or says what was lost', async () => {
  const DATA_DIR = tempFolder();
  const both = await Promise.all([
    startService({ DATA_DIR, STOP_TIMEOUT_SECONDS: '5' }),
    startService({ EVENT_JOURNAL_MB: '0', STOP_TIMEOUT_SECONDS: '5' }),
  ]);
  const releases = [];
  for (const api of both) {
    const link = await api.createLink();
    await until(async () => (await api.metric('event_queue_depth')) === 0);
    releases.push(await api.db.hold('LOCK events'));
    await Promise.all(times(3, () => api.visit(link.short_code)));
  }
  expect(await Promise.all(both.map((api) => api.stop()))).toEqual([0, 1]);
  expect(both[0].stdout).toContain('3 events stay in the journal');
  expect(both[1].stdout).toContain('3 events were not stored');

  await releases[0]();
  const { db, ...next } = await startService({ DATA_DIR }, both[0].db);
  await until(() => next.logs().some(({ msg }) => msg.includes('a process has left')));
  await until(async () => (await db.count('clicks')) === 3);
});

test.each(['1', '2'])(
  'with %s workers, a stop answers the connections that wait to be accepted',
  async (WORKERS) => {
    const api = await startService({ WORKERS });
    const processes = [api.child.pid, ...childrenOf(api.child.pid)];
    for (const pid of processes) process.kill(pid, 'SIGSTOP');
    const sockets = times(300, () => connect(api.port, '127.0.0.1'));
    const answers = sockets.map((socket) =>
      socket.toArray().then(
        (pieces) => pieces.join('').slice(0, 12),
        ({ code }) => code,
      ),
    );
    await Promise.all(sockets.map((socket) => once(socket, 'connect')));
    const body = '{"original_url":"https://example.com/"}';
    const head = `X-API-Key: ${KEY}\r\nContent-Type: application/json\r\nContent-Length: ${body.length}`;
    for (const socket of sockets)
      socket.write(`POST /v2/urls HTTP/1.1\r\nHost: x\r\n${head}\r\n\r\n${body}`);
    const stopped = api.stop();
    for (const pid of processes) process.kill(pid, 'SIGCONT');
    expect(await Promise.all(answers)).toEqual(times(300, () => 'HTTP/1.1 201'));
    expect([await stopped, await api.db.count('urls')]).toEqual([0, 300]);
  },
);

test('a worker that is held up in its stop still answers a request on an open connection', async () => {
  const request = 'GET /health HTTP/1.1\r\nHost: x\r\n\r\n';
  let worker, socket, stopped;
  // Again, if this process was too slow to catch the worker before it cut the connection.
  do {
    const api = await startService();
    [worker] = childrenOf(api.child.pid);
    socket = connect(api.port, '127.0.0.1');
    socket.write(request);
    await once(socket, 'data');
    stopped = api.stop();
    await until(() => expect(fetch(`http://127.0.0.1:${api.port}/health`)).rejects.toThrow());
    signalIfRunning(worker, 'SIGSTOP');
    await sleep(IDLE_GRACE_MS);
    if (socket.destroyed) signalIfRunning(worker, 'SIGCONT');
  } while (socket.destroyed);
  await new Promise((resolve) => socket.write(request, resolve));
  const answer = socket.toArray();
  process.kill(worker, 'SIGCONT');
  expect([(await answer).join('').slice(0, 12), await stopped]).toEqual(['HTTP/1.1 200', 0]);
});

test('a request that a stop cuts off is told so', async () => {
  const api = await startService({ STOP_TIMEOUT_SECONDS: '5' });
  await api.db.hold('LOCK webhooks');
  const answer = api.get('/v2/webhooks');
  await until(
    async () =>
      (
        await api.db.query(
          `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE 'SELECT "Webhook"%'`,
        )
      ).length > 0,
  );
  await api.stop();
  expect(await answer).toMatchObject({
    status: 503,
    body: { detail: expect.stringContaining('The server stopped before') },
  });
});

test('requests time out, whether the server or the client is slow', async () => {
  const api = await startService({ REQUEST_TIMEOUT_SECONDS: '2' });
  await api.db.hold('LOCK users, urls');
  const socket = connect(api.port, '127.0.0.1').setEncoding('utf8');
  const head = `X-API-Key: ${KEY}\r\nContent-Type: application/json\r\nContent-Length: 9`;
  socket.write(`POST /users HTTP/1.1\r\nHost: x\r\n${head}\r\n\r\n{`);
  for (const answer of await Promise.all([api.get('/users'), api.visit('code')])) {
    expect(answer).toMatchObject({ status: 503, headers: { 'retry-after': '2' } });
  }
  expect((await socket.toArray()).join('')).toMatch(/^HTTP\/1.1 408/);
});

test('the pool holds 20 connections, and further requests wait for one', async () => {
  const api = await startService();
  const release = await api.db.hold('LOCK users');
  const requests = Promise.all(times(30, () => api.get('/users')));
  await until(async () => (await api.db.blocked()) >= 20);
  // A job of the statistics may join them.
  await until(async () => (await api.metric('database_pool_waiting')) >= 10);
  expect(await api.metric('database_pool_connections', { state: 'busy' })).toBe(20);
  expect(await api.metric('database_pool_waits_total')).toBeGreaterThanOrEqual(10);
  expect(await api.db.blocked()).toBe(20);
  await release();
  expect((await requests).map(({ status }) => status)).toEqual(times(30, () => 200));
});
