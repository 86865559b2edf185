import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createDatabase } from '../../../../test/support/postgres';
import { childrenOf, signalIfRunning } from '../../../../test/support/processes';
import { startProxy } from '../../../../test/support/proxy';
import { onCleanup, tempFolder, until } from '../../../../test/support/resources';
import { runToEnd, startService } from '../../../../test/support/service';
import { startTraffic } from '../../../../test/support/traffic';

function commandsFor(DATA_DIR) {
  const waypost = (...args) => runToEnd({ DATA_DIR }, { args });
  return {
    waypost,
    json: async (...args) => JSON.parse((await waypost(...args, '--json')).stdout),
  };
}
const pidsOf = ({ workers }) =>
  workers.filter(({ state }) => state === 'serving').map(({ pid }) => pid);

test('status, workers, reload and stop work on a running server, and fail no request', async () => {
  // Longer than a socket's address may be.
  const DATA_DIR = join(tempFolder(), 'dätä '.repeat(20));
  const { waypost, json } = commandsFor(DATA_DIR);
  expect(await waypost('status')).toMatchObject({
    ending: 1,
    stderr: expect.stringContaining('not running'),
  });
  const api = await startService({ DATA_DIR });
  const socket = join(DATA_DIR, 'control.sock');
  expect(statSync(socket).mode & 0o777).toBe(0o600);
  const link = await api.createLink();

  const first = await json('status');
  expect(first).toMatchObject({
    pid: api.child.pid,
    uptime_seconds: expect.any(Number),
    stores: { postgres: 'up', redis: 'none' },
    workers: [{ pid: childrenOf(api.child.pid)[0], age_seconds: expect.any(Number), requests: 1 }],
  });
  expect(first.workers[0].memory_bytes).toBeGreaterThan(2 ** 25);
  expect(Date.parse(first.workers[0].last_heartbeat)).toBeGreaterThan(
    Date.parse(`${link.created_at}`.replace(/Z?$/, 'Z')),
  );

  const traffic = startTraffic(() => api.visit(link.short_code), 1);
  expect(pidsOf(await json('workers', 'add'))).toHaveLength(2);
  for (const [args, ending, text] of [
    [['remove', '2'], 1, 'would make 0 workers'],
    [['add', '63'], 1, '1 to 64'],
    [['add', '1.5'], 2, 'whole number'],
  ]) {
    expect(await waypost('workers', ...args)).toMatchObject({
      ending,
      stderr: expect.stringContaining(text),
    });
  }
  const [kept, ...others] = pidsOf(await json('workers', 'remove'));
  const reloaded = pidsOf(await json('reload'));
  expect([others, reloaded.length, reloaded.includes(kept)]).toEqual([[], 1, false]);
  expect((await waypost('status')).stdout).toMatch(
    new RegExp(`^${reloaded[0]} +serving .* MB`, 'm'),
  );

  const outcomes = await traffic.stop();
  expect((await waypost('stop')).stdout).toContain('has stopped');
  expect([await api.exited, existsSync(socket)]).toEqual([0, false]);
  expect(outcomes).toEqual({ 302: await api.db.count('clicks') });
});

test('status tells of waiting clicks, an absent database and a frozen worker; a dead socket is taken over', async () => {
  const [DATA_DIR, db] = [tempFolder(), await createDatabase()];
  const { waypost, json } = commandsFor(DATA_DIR);
  const proxy = await startProxy(db.url);
  const api = await startService({ DATA_DIR, DATABASE_URL: proxy.url }, db);
  const link = await api.createLink();
  await until(async () => (await json('status')).clicks_waiting === 0);
  await db.hold('LOCK events');
  for (let n = 0; n < 3; n++) await api.visit(link.short_code);
  proxy.cut();
  await until(async () =>
    expect(await json('status')).toMatchObject({ stores: { postgres: 'down' }, clicks_waiting: 3 }),
  );

  const nonsense = connect(join(DATA_DIR, 'control.sock')).end('{"action":');
  expect(JSON.parse((await nonsense.toArray()).join(''))).toEqual({
    error: expect.stringContaining('JSON'),
  });
  const leaver = connect(join(DATA_DIR, 'control.sock')).end('{"action":"status"}');
  await once(leaver, 'finish');
  leaver.destroy();

  const [worker] = childrenOf(api.child.pid);
  onCleanup(() => signalIfRunning(worker, 'SIGKILL'));
  process.kill(worker, 'SIGSTOP');
  expect((await waypost('status')).stdout).toMatch(
    new RegExp(`^${worker} .* [1-9]\\d* s ago`, 'm'),
  );

  const second = await startService({ DATA_DIR });
  await until(() => second.stdout.includes('another Waypost has it'));
  process.kill(worker, 'SIGKILL');
  await api.stop('SIGKILL');
  const third = await startService({ DATA_DIR }, second.db);
  expect((await json('status')).pid).toBe(third.child.pid);
});
