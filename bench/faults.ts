import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { childrenOf, signalIfRunning } from '../test/support/processes';
import { printTable, whole } from './report';
import { type Rig, until } from './rig';
import type { Service } from './service';
import { LINKS, wrk } from './wrk';

const QUICK_BREAKER = { CACHE_BREAKER_SECONDS: '1' };

/** The times and sizes behind the promises. The tests hold the promises themselves. */
export async function faults(rig: Rig): Promise<void> {
  const service = await rig.startService(QUICK_BREAKER);
  await rig.addLinks(1, LINKS);
  const rows: string[][] = [];
  for (const measure of [frozenRedis, cutOffWriter, flood, stoppedPostgres, killedService]) {
    await until(async () =>
      (await service.send('GET', '/health/ready')).text.includes('"in_use":true'),
    );
    rows.push(...(await measure(rig, service)));
  }
  printTable(['Measure', 'Result'], rows);
}

async function frozenRedis(rig: Rig, service: Service): Promise<string[][]> {
  const end = Date.now() + 5000;
  const requests = [
    () => service.time('GET', '/c1'),
    () => service.time('GET', '/urls/1'),
    () => service.time('PUT', '/urls/2', { title: 'changed' }),
  ];
  let slowest = 0;
  const clients = [...requests, ...requests].map(async (request) => {
    while (Date.now() < end) {
      const ms = await request();
      slowest = Math.max(slowest, ms);
    }
  });
  await sleep(2000);
  slowest = 0;
  rig.redis.kill('SIGSTOP');
  await Promise.all(clients).finally(() => rig.redis.kill('SIGCONT'));
  return [['Slowest request while Redis freezes', `${whole(slowest)} ms`]];
}

async function cutOffWriter(rig: Rig, reader: Service): Promise<string[][]> {
  const writer = await rig.startService({ REDIS_URL: 'redis://127.0.0.1:1' });
  let longest = 0;
  for (let n = 0; n < 20; n++) {
    await reader.time('GET', '/urls/3');
    await writer.time('PUT', '/urls/3', { title: `version ${n}.` });
    const acknowledged = performance.now();
    await until(async () => (await reader.send('GET', '/urls/3')).text.includes(`version ${n}.`));
    longest = Math.max(longest, performance.now() - acknowledged);
  }
  writer.process.kill();
  return [
    ['Old value after a write that could not reach Redis, worst of 20', `${whole(longest)} ms`],
  ];
}

async function flood(_: Rig, service: Service): Promise<string[][]> {
  const load = { url: service.url, seconds: 5 };
  await wrk({ ...load, kind: 'redirect', seconds: 2 });
  const [real, unknown] = await Promise.all([
    wrk({ ...load, kind: 'redirect' }),
    wrk({ ...load, kind: 'unknown' }),
  ]);
  const result = `${whole(real.rate)}/s, p99 ${whole(real.p99)} ms, ${real.errors} errors`;
  return [[`Redirects beside ${whole(unknown.rate)} unknown codes a second`, result]];
}

async function stoppedPostgres(rig: Rig, service: Service): Promise<string[][]> {
  const counted = async (): Promise<number> =>
    Number(
      (await rig.query<{ sum: string }>('SELECT sum(clicks + bot_clicks) FROM click_totals'))[0]
        ?.sum,
    );
  const emptied = () => until(async () => (await service.metric(/^event_queue_depth/)) === 0);
  await emptied();
  const [servedBefore, countedBefore] = [await service.redirectsServed(), await counted()];
  await rig.postgres.stop();
  const refusal = await service.send('GET', '/users');
  const slowMoment = await pausedRedis(rig, service);
  const depth = () => service.metric(/^event_queue_depth/);
  const megabytes: number[] = [];
  for (let run = 0; run < 50 && (await depth()) < 1_000_000; run++) {
    await wrk({ url: service.url, kind: 'redirect', seconds: 5 });
    megabytes.push(await service.residentMegabytes());
    rig.trimLog();
  }
  const [held, bytes] = [await depth(), await service.metric(/^event_journal_bytes/)];
  await rig.postgres.start();
  const restarted = performance.now();
  await emptied();
  const drained = (performance.now() - restarted) / 1000;
  const served = (await service.redirectsServed()) - servedBefore;
  return [
    ['Uncached request with PostgreSQL stopped', `${refusal.status} in ${whole(refusal.ms)} ms`],
    slowMoment,
    ['Clicks held meanwhile', `${whole(held)}, in ${whole(bytes / 2 ** 20)} MB of journal`],
    [
      'Resident memory, at the first of them and at the last',
      `${whole(megabytes[0] ?? NaN)} and ${whole(megabytes.at(-1) ?? NaN)} MB`,
    ],
    ['Storing them after its return', `${drained.toFixed(1)} s`],
    ['Click totals ÷ redirects', `${whole((await counted()) - countedBefore)} ÷ ${whole(served)}`],
  ];
}

async function pausedRedis(rig: Rig, service: Service): Promise<string[]> {
  rig.redis.kill('SIGSTOP');
  await until(async () => (await service.send('GET', '/c1')).status === 503).finally(() =>
    rig.redis.kill('SIGCONT'),
  );
  const resumed = performance.now();
  await until(async () => (await service.send('GET', '/c1')).status === 302);
  return [
    'Cached links back after Redis has frozen too',
    `${whole(performance.now() - resumed)} ms`,
  ];
}

/** The first service stays, and takes over each journal. */
async function killedService(rig: Rig): Promise<string[][]> {
  const surplus: number[] = [];
  for (let run = 0; run < 5; run++) {
    await rig.query('TRUNCATE clicks');
    const service = await rig.startService();
    const load = wrk({ url: service.url, kind: 'redirect', seconds: 3 });
    await sleep(2000 + Math.random() * 500);
    for (const pid of childrenOf(service.process.pid ?? NaN)) signalIfRunning(pid, 'SIGKILL');
    service.process.kill('SIGKILL');
    const { requests } = await load;
    const files = () => readdir(join(rig.folder.root, 'data/journal'), { recursive: true });
    await until(async () => !(await files()).some((name) => name.endsWith('.events')));
    surplus.push((await rig.count('clicks')) - requests);
  }
  return [['Clicks stored less answers seen, in five kill -9 at full load', surplus.join(', ')]];
}
