import { createClient } from '@redis/client';
import { setTimeout as sleep } from 'node:timers/promises';
import { printTable, whole } from './report';
import type { Rig } from './rig';
import type { Service } from './service';
import { BEHIND_PROXY } from './throughput';
import { LINKS, wrk } from './wrk';

const SAMPLES_A_MINUTE = 12;

export async function memory(rig: Rig, { minutes }: { minutes: number }): Promise<void> {
  const service = await rig.startService(BEHIND_PROXY);
  await rig.addLinks(1, LINKS);
  const load = wrk({ url: service.url, kind: 'redirect', seconds: minutes * 60 });
  const started = performance.now();
  const rows: string[][] = [];
  let served = 0;
  for (let minute = 0; minute < minutes; minute++) {
    let [most, deepest, live] = [0, 0, Infinity];
    for (let sample = 1; sample <= SAMPLES_A_MINUTE; sample++) {
      await sleep(started + (minute + sample / SAMPLES_A_MINUTE) * 60_000 - performance.now());
      most = Math.max(most, await service.residentMegabytes());
      // The least is nearest to what a collection leaves, which is where a leak would show.
      live = Math.min(live, (await service.metric(/^nodejs_heap_size_used_bytes/)) / 2 ** 20);
      deepest = Math.max(deepest, await service.metric(/^event_queue_depth/));
      rig.trimLog();
    }
    const before = served;
    served = await service.redirectsServed();
    const primary = await service.residentMegabytes('primary');
    rows.push([minute + 1, most, primary, live, (served - before) / 60, deepest].map(whole));
  }
  const { errors } = await load;
  await sleep(2000);
  printTable(
    [
      'Minute',
      'Most resident MB',
      'Of which supervisor',
      'Least heap in use',
      'Redirects/s',
      'Longest queue',
    ],
    rows,
  );
  const stored = await rig.count('clicks');
  console.log(
    `${whole(await service.redirectsServed())} redirects, ${whole(stored)} clicks, ${errors} errors\n`,
  );
  await printCosts(rig, service, stored);
}

/** What capacity is worked out from. */
async function printCosts(rig: Rig, service: Service, clicks: number): Promise<void> {
  const seconds = await service.metric(/^process_cpu_seconds_total/);
  const redis = await createClient({ url: `redis://127.0.0.1:${rig.redisPort}` }).connect();
  const cached = await redis.memoryUsage('url:code:1:c100').finally(() => redis.disconnect());
  printTable(
    ['Cost', 'Result'],
    [
      ['CPU time of the service for a redirect', `${whole((seconds / clicks) * 1e6)} µs`],
      [
        'Disk for a click, with its indexes',
        `${whole(await rig.bytesPerRow('clicks', 'click_targets', 'click_names'))} bytes`,
      ],
      ['Redis memory for a link', `${whole(cached ?? NaN)} bytes`],
    ],
  );
}
