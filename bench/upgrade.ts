import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { buildCommit } from '../test/support/commits';
import { addEvents } from './events';
import { compare, printTable, whole } from './report';
import { type Rig, until } from './rig';
import { MEASURES, timeAll } from './scale';

const EVENT_LISTS = MEASURES.filter(([, path]) => path(0, 0).startsWith('/events'));

/** Migrates a large database of an earlier commit, while that commit serves from it. */
export async function upgrade(
  beside: Rig,
  { from, links }: { from: string; links: number },
): Promise<void> {
  const rig = await beside.startRival(buildCommit(from));
  await (await rig.startService()).stop();
  await rig.addLinks(1, links);
  await addEvents(rig, 0, links);
  await rig.query('VACUUM ANALYZE');
  await rig.query('CREATE DATABASE unmigrated TEMPLATE postgres STRATEGY file_copy');
  const old = await rig.startService();

  let unvisited = 1;
  const probes: Record<string, () => Promise<unknown>> = {
    'A cached redirect': () => old.time('GET', '/c1'),
    'An uncached redirect': () => old.time('GET', `/c${(unvisited += 10)}`),
    'Making a link': () => old.time('POST', '/v2/urls', { original_url: 'https://example.com/' }),
    'Storing an event': () =>
      old.time('POST', '/events', { url_id: 2, user_id: 2, event_type: 'probe' }),
  };
  await old.time('GET', '/c1');
  const started = performance.now();
  const migration = promisify(execFile)(
    process.execPath,
    [join(__dirname, '../bin/waypost.js'), 'migrate'],
    {
      cwd: rig.folder.root,
      env: { DATABASE_URL: rig.folder.url(rig.postgres.port) },
    },
  );
  const rows = await Promise.all(
    Object.entries(probes).map(async ([name, probe]) => {
      let slowest = 0;
      while (migration.child.exitCode === null) {
        const since = performance.now();
        await probe();
        slowest = Math.max(slowest, performance.now() - since);
        await sleep(100);
      }
      return [name, whole(slowest)];
    }),
  );
  await migration;
  console.log(
    `${whole(links)} links and ${whole(links * 10)} events took ${whole((performance.now() - started) / 1000)} s.\n`,
  );
  printTable(['On the old replica meanwhile', 'Slowest, ms'], rows);

  await old.stop();
  const service = await rig.startService({}, beside.build);
  await until(async () => (await rig.count('changed_urls')) === 0);
  await rig.query('VACUUM ANALYZE');
  await rig.query('CHECKPOINT');
  const unmigrated = await rig.startService({
    DATABASE_URL: rig.folder.url(rig.postgres.port).replace(/postgres$/, 'unmigrated'),
    REDIS_URL: `redis://127.0.0.1:${rig.redisPort}/1`,
  });
  const medians = await timeAll([unmigrated, service], EVENT_LISTS, links);
  printTable(
    ['Median ms', from, 'Now', 'Ratio'],
    medians.map(([before = NaN, after = NaN], at) => [
      EVENT_LISTS[at]?.[0] ?? '',
      ...compare(before, after),
    ]),
  );
}
