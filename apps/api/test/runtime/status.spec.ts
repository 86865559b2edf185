import { once } from 'node:events';
import { mkdirSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { JAPAN } from '../../../../test/support/client';
import { CANNOT_MOUNT, smallDisk } from '../../../../test/support/disk-faults';
import { describeUnless, describeWith } from '../../../../test/support/programs';
import { startProxy } from '../../../../test/support/proxy';
import { ALLOWED, hookOn } from '../../../../test/support/receiver';
import { onCleanup, tempFolder, until } from '../../../../test/support/resources';
import { migratedDatabase } from '../../../../test/support/postgres';
import { KEY, runToEnd, serve, startService, WAYPOST } from '../../../../test/support/service';
import { selfSigned } from '../../../../test/support/tls';

const checkOf = async (api, wanted) =>
  (await api.get('/v2/status')).body.checks.find(({ name }) => name === wanted);
const expectCheck = (api, name, state, words = '') =>
  until(async () =>
    expect(await checkOf(api, name)).toMatchObject({
      state,
      summary: expect.stringContaining(words),
    }),
  );

test('with PostgreSQL away, the route and the command tell of it and of the clicks that wait', async () => {
  const [db, DATA_DIR] = [await migratedDatabase(), tempFolder()];
  const relay = await startProxy(db.url);
  const api = await startService(
    { DATA_DIR, DATABASE_URL: relay.url, REQUEST_TIMEOUT_SECONDS: '3' },
    db,
  );
  const check = (...args) => runToEnd({ DATA_DIR }, { args: ['check', ...args] });
  const link = await api.createLink();
  await api.get('/events');
  await expectCheck(api, 'clicks', 'ok');
  const { checks } = JSON.parse((await check('--json')).stdout);
  expect(checks.map(({ name, state }) => `${name} ${state}`)).toEqual(
    expect.arrayContaining([
      'database ok',
      'certificates off',
      'backups off',
      'webhooks off',
      'proxy ok',
    ]),
  );

  const release = await db.hold('LOCK events');
  await api.visit(link.short_code);
  relay.cut();
  await expectCheck(api, 'clicks', 'warning', 'A click has waited');
  expect(await check()).toMatchObject({
    ending: 3,
    stdout: expect.stringMatching(/WARNING +database: .*\n +Read its log.*WARNING +clicks/s),
  });

  await release();
  relay.mend();
  await expectCheck(api, 'clicks', 'ok');
  await expectCheck(api, 'database', 'ok');
  // The disk of the machine that runs this is its own affair.
  expect((await check()).ending).toBe((await checkOf(api, 'disk')).state === 'ok' ? 0 : 3);
  await api.stop();
  expect(await check()).toMatchObject({
    ending: 1,
    stderr: expect.stringContaining('not running'),
  });
});

test('a failing webhook and an unlisted proxy warn until they are mended', async () => {
  const api = await startService(ALLOWED);
  const hook = await hookOn(api);
  hook.answer = () => 410;
  const link = await api.createLink();
  await expectCheck(api, 'webhooks', 'warning', 'is failing: The receiver answered 410');
  hook.answer = () => 204;
  await api.patch(`/v2/webhooks/${hook.id}`, {});
  await expectCheck(api, 'webhooks', 'ok');

  const visitUntil = (headers, state) =>
    until(async () => {
      await api.visit(link.short_code, headers);
      return (await checkOf(api, 'proxy')).state === state;
    });
  await visitUntil({ 'X-Forwarded-For': JAPAN }, 'warning');
  await until(async () => (await api.metric('status_warning', { check: 'proxy' })) === 1);
  await visitUntil({}, 'ok');
});

describeWith(['openssl'], 'certificates', () => {
  test("a proxy's is read from its port, and warns near its end or when there is none", async () => {
    const proxy = createServer(selfSigned('DNS:first.example', 60, -30), (socket) =>
      socket.on('error', () => undefined),
    );
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    onCleanup(() => proxy.close());
    const api = await startService({
      BASE_URL: 'https://first.example',
      CERTIFICATE_PORT: `${proxy.address().port}`,
    });
    await expectCheck(api, 'certificates', 'ok', 'first.example, which ends in 59 days');
    for (const [ends, begins, state, words] of [
      [9, -81, 'warning', 'first.example ends in 8 days'],
      [3, -3, 'ok', 'ends in 2 days'],
      [-1, -91, 'warning', 'first.example has ended'],
    ]) {
      proxy.setSecureContext(selfSigned('DNS:first.example', ends, begins));
      await expectCheck(api, 'certificates', state, words);
    }
    proxy.close();
    await expectCheck(api, 'certificates', 'warning', 'shows none (ECONNREFUSED)');
  });
});

test('the embedded database gets a backup a day, which restores, and keeps the newest', async () => {
  const DATA_DIR = tempFolder();
  const folder = join(DATA_DIR, 'backups');
  const start = (more) => serve({ DATA_DIR, API_KEY: KEY, BACKUP_KEEP: '2', ...more });
  let api = await start({ BACKUP_DIR: '/dev/null/backups' });
  await api.createLink({ short_code: 'saved' });
  await expectCheck(api, 'backups', 'warning', 'has failed: ENOTDIR');
  await api.stop();

  mkdirSync(folder);
  const before = [
    '.00000000-0000-0000-0000-000000000000.part',
    'mine.backup',
    'waypost-20200101T000000Z.backup',
    'waypost-20200102T000000Z.backup',
  ];
  for (const [at, name] of before.entries()) {
    writeFileSync(join(folder, name), '');
    utimesSync(join(folder, name), 1e9 + at, 1e9 + at);
  }
  api = await start();
  await expectCheck(api, 'backups', 'ok');
  const after = readdirSync(folder);
  expect(after).toEqual([
    before[1],
    before[3],
    expect.stringMatching(/^waypost-\d{8}T\d{6}Z.backup$/),
  ]);
  await api.stop();

  const other = { DATA_DIR: tempFolder() };
  expect((await runToEnd(other, { args: ['restore', join(folder, after[2])] })).ending).toBe(0);
  expect((await runToEnd(other, { args: ['export'] })).stdout).toContain('saved');
});

describeUnless(CANNOT_MOUNT, 'a small disk', () => {
  test('warns while it is nearly full', async () => {
    const disk = await smallDisk(20);
    const api = await startService({ DATA_DIR: disk.path }, await migratedDatabase(), {
      command: [...disk.enter, ...WAYPOST],
    });
    await expectCheck(api, 'disk', 'ok', 'of 20 MB is free');
    disk.fill();
    await expectCheck(api, 'disk', 'warning', '0 MB of 20 MB is free on the disk of DATA_DIR');
    disk.free();
    await expectCheck(api, 'disk', 'ok');
  });
});
