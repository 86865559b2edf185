import { readdirSync, renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import {
  CANNOT_MOUNT,
  CANNOT_TRACE,
  failCalls,
  smallDisk,
} from '../../../../test/support/disk-faults';
import { childrenOf } from '../../../../test/support/processes';
import { describeUnless, describeWith } from '../../../../test/support/programs';
import { startProxy } from '../../../../test/support/proxy';
import { tempFolder, times, until } from '../../../../test/support/resources';
import { KEY, runToEnd, serve, startService, WAYPOST } from '../../../../test/support/service';

const workerOf = (api) => childrenOf(api.child.pid)[0];
const reads = (api, metric, value) => until(async () => (await api.metric(metric)) === value);
const totalOf = async (api, { id }) => (await api.get(`/v2/urls/${id}`)).body.clicks;

async function visit(api, link, count) {
  const answers = await Promise.all(times(count, () => api.visit(link.short_code)));
  expect(answers.map(({ status }) => status)).toEqual(times(count, () => 302));
}

describeWith(['strace'], 'on a failing disk', () =>
  describeUnless(CANNOT_TRACE, 'the journal', () => {
    test('keeps what it cannot read, stores newer clicks meanwhile, and then all', async () => {
      const api = await startService({ REQUEST_TIMEOUT_SECONDS: '6' });
      const link = await api.createLink();
      await api.get('/events');
      const disk = await failCalls(workerOf(api), 'pread64');
      await visit(api, link, 1);
      await reads(api, 'event_journal_failing', 1);
      await visit(api, link, 5);
      await until(async () => (await totalOf(api, link)) === 5 && disk.failures() > 3);
      expect((await api.get('/v2/stats')).status).toBe(503);
      expect(await api.metric('event_oldest_unstored_seconds')).toBeGreaterThan(1);

      await disk.mend();
      await reads(api, 'event_journal_failing', 0);
      expect((await api.get('/v2/stats')).body.clicks).toBe(6);
      expect(await api.metric('events_dropped_total')).toBe(0);
      expect(api.stdout).toContain('cannot be read: EIO');
    });

    test.each(['openat', 'pread64'])(
      'of a dead worker outlasts a failing %s, and is stored later',
      async (call) => {
        const [DATA_DIR, elsewhere] = [tempFolder(), tempFolder()];
        const survivor = await startService({ DATA_DIR });
        const link = await survivor.createLink();
        await survivor.get('/events');
        const relay = await startProxy(survivor.db.url);
        const dead = await startService(
          { DATA_DIR: elsewhere, DATABASE_URL: relay.url },
          survivor.db,
        );
        await reads(dead, 'event_journal_bytes', 0);
        const release = await survivor.db.hold('LOCK event_writers');
        await dead.createLink();
        await until(async () => (await survivor.db.blocked()) === 1);
        await visit(dead, link, 30);
        await dead.stop('SIGKILL');
        await release();

        const name = readdirSync(elsewhere, { recursive: true }).find((each) =>
          each.endsWith('.events'),
        );
        const disk = await failCalls(workerOf(survivor), call, [join(DATA_DIR, name)]);
        renameSync(join(elsewhere, dirname(name)), join(DATA_DIR, dirname(name)));
        await until(() => disk.failures() > 1);
        expect(readdirSync(join(DATA_DIR, dirname(name)))).toContain(basename(name));
        await until(async () => (await survivor.metric('event_oldest_unstored_seconds')) > 1);

        await disk.mend();
        await until(async () => (await totalOf(survivor, link)) === 30);
        expect(await survivor.metric('events_dropped_total')).toBe(0);
        expect(survivor.stdout).toContain('will be tried again');
      },
    );

    test('reports a failed sync until one works, and loses nothing', async () => {
      const api = await startService();
      const link = await api.createLink();
      const disk = await failCalls(workerOf(api), 'fsync');
      const release = await api.db.hold('LOCK event_writers');
      await visit(api, link, 5);
      await reads(api, 'event_journal_failing', 1);
      await visit(api, link, 5);
      await release();
      await until(async () => (await totalOf(api, link)) === 10);
      const seen = disk.failures();
      await until(() => disk.failures() > seen);
      expect(await api.metric('event_journal_failing')).toBe(1);
      await disk.mend();
      await reads(api, 'event_journal_failing', 0);
      expect(api.stdout.match(/cannot be synced: EIO/g)).toHaveLength(1);
    });
  }),
);

describeUnless(CANNOT_MOUNT, 'with the embedded database on a full disk', () => {
  async function start(disk) {
    const command = [...disk.enter, ...WAYPOST];
    return serve({ DATA_DIR: `${disk.path}/data`, API_KEY: KEY }, { command });
  }

  test('a stop stores its clicks, and a restart serves, says why it is failing, and recovers', async () => {
    const disk = await smallDisk(200);
    const first = await start(disk);
    const link = await first.createLink();
    await first.get('/events');
    disk.fill();
    await visit(first, link, 100);
    await until(() => first.stdout.includes('No space left on device'));
    expect(await first.stop()).toBe(0);

    disk.fill();
    const second = await start(disk);
    expect(second.stdout).toMatch(/The disk of \S+ is full. Starting on the reserve/);
    expect(await totalOf(second, link)).toBe(100);
    disk.fill();
    await visit(second, link, 200);
    await reads(second, 'event_journal_failing', 1);
    disk.free();
    await until(async () => (await second.get('/v2/stats')).body.clicks === 300);
  });

  test('and no reserve left, the start names the cause', async () => {
    const disk = await smallDisk(100);
    const options = { command: [...disk.enter, ...WAYPOST], args: ['migrate'] };
    const migrate = () => runToEnd({ DATA_DIR: `${disk.path}/data` }, options);
    expect((await migrate()).ending).toBe(0);
    disk.run('rm -f "$0/data/reserve"');
    disk.fill();
    expect(await migrate()).toMatchObject({
      ending: 1,
      stderr: expect.stringMatching(/^The disk of \S+ is full; free 100 MB of it/),
    });
  });
});
