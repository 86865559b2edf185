import { setTimeout as sleep } from 'node:timers/promises';
import { buildCommit } from '../test/support/commits';
import { addCampaignLinks, addClicks, DAY_MS, settle, zipf } from './clicks';
import { printTable, whole } from './report';
import { type Rig, until } from './rig';

const [CLICKS, DAYS, LINKS] = [100_000, 90, 1000];
const LONE_CLICKS = 200;
const MOST_BYTES = 400;

/** What a click costs when there are about a thousand a day. Passing the limit for disk fails the run. */
export async function thin(rig: Rig, { against }: { against?: string }): Promise<void> {
  const now = await measure(rig);
  const earlier = against
    ? [[against, ...(await measure(await rig.startRival(buildCommit(against)))).map(whole)]]
    : [];
  printTable(
    [
      'For a click',
      'Bytes',
      'PostgreSQL µs, in batches',
      'PostgreSQL µs, alone',
      'Bytes once pruned',
    ],
    [['Now', ...now.map(whole)], ...earlier],
  );
  if (Number(now[0]) > MOST_BYTES) process.exitCode = 1;
}

async function measure(rig: Rig): Promise<number[]> {
  await (await rig.startService()).stop();
  await addCampaignLinks(rig, LINKS);
  const link = zipf(LINKS);
  const [empty, before] = [await rig.bytes(), rig.postgresSeconds()];
  await addClicks(rig, { clicks: CLICKS, from: Date.now() - DAYS * DAY_MS, to: Date.now(), link });
  const service = await rig.startService();
  await settle(rig, service);
  const inBatches = (rig.postgresSeconds() - before) / CLICKS;
  await rig.query('VACUUM ANALYZE');
  const bytes = ((await rig.bytes()) - empty) / CLICKS;

  // Each is then a batch of its own. What an idle service costs in the same time is taken off.
  const spentOn = async (act: () => Promise<unknown>): Promise<number> => {
    const start = rig.postgresSeconds();
    for (let n = 0; n < LONE_CLICKS; n++) await Promise.all([act(), sleep(120)]);
    await settle(rig, service);
    return rig.postgresSeconds() - start;
  };
  const alone =
    (await spentOn(() => service.time('GET', `/c${link()}`))) -
    (await spentOn(() => Promise.resolve()));
  await service.stop();

  const pruner = await rig.startService({ EVENT_RETENTION_DAYS: '1' });
  await until(
    async () => (await rig.count(`events WHERE timestamp < now() - interval '25 hours'`)) === 0,
  );
  await pruner.stop();
  await settle(rig, await rig.startService());
  await rig.query('VACUUM FULL');
  return [
    bytes,
    inBatches * 1e6,
    (alone / LONE_CLICKS) * 1e6,
    ((await rig.bytes()) - empty) / CLICKS,
  ];
}
