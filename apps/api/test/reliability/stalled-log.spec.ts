import { times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

/** Long ids and paths fill the log's buffer with few requests. */
async function makeLines(api, count) {
  const headers = { 'X-Request-ID': 'i'.repeat(128) };
  for (let sent = 0; sent < count; sent += 50)
    await Promise.all(times(50, () => api.get(`/v2/${'x'.repeat(1500)}`, { headers })));
}
const linesOf = (api) => api.logs().filter((line) => line.request_id?.startsWith('iii')).length;

test('with nothing reading its output it serves on, and later says how many lines it dropped', async () => {
  const api = await startService();
  const { short_code } = await api.createLink();
  api.child.stdout.pause();
  // A worker that starts or ends changes the mode of the pipe that all of them share.
  api.child.kill('SIGHUP');
  await until(async () => (await api.metric('worker_restarts_total', { reason: 'reload' })) === 1);
  let made = 0;
  for (; (await api.metric('log_lines_dropped_total')) === 0; made += 1000)
    await makeLines(api, 1000);
  expect((await api.visit(short_code)).status).toBe(302);

  api.child.stdout.resume();
  const { dropped } = await until(() => api.logs().find((line) => line.dropped) ?? false);
  expect([
    await api.metric('log_lines_dropped_total'),
    linesOf(api) < made,
    linesOf(api) + dropped >= made,
  ]).toEqual([dropped, true, true]);
});

test('a reader that comes back late gets every line whole, from all workers and through the exit', async () => {
  const api = await startService({ WORKERS: '2' });
  api.child.stdout.pause();
  await makeLines(api, 1000);
  api.child.kill('SIGTERM');
  api.child.stdout.resume();
  expect([await api.exited, linesOf(api)]).toEqual([0, 1000]);
});

test('it stops, with its clicks stored, though its output is never read', async () => {
  const api = await startService();
  api.child.stdout.pause();
  await makeLines(api, 1000);
  await api.visit((await api.createLink()).short_code);
  api.child.kill('SIGTERM');
  await until(() => api.child.exitCode !== null);
  api.child.stdout.resume();
  expect([api.child.exitCode, await api.db.count('clicks')]).toEqual([0, 1]);
});
