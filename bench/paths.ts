import { cpuSecondsOf } from '../test/support/processes';
import { median, printTable, sample, whole } from './report';
import type { Rig } from './rig';
import { BEHIND_PROXY } from './throughput';
import { LINKS, wrk } from './wrk';

const LOADS = {
  redirect: 'A plain redirect',
  forwarded: 'A forwarded path, each one new',
  unknown: 'An unknown code',
  deep: 'An unknown path of eight parts',
} as const;
type Kind = keyof typeof LOADS;

const LIMITS = { forwardedRate: 0.8, deepCost: 2, batchMs: 1000 };

/** Each load in turn, round after round. Passing a limit fails the run. */
export async function paths(rig: Rig, { runs }: { runs: number }): Promise<void> {
  const service = await rig.startService(BEHIND_PROXY);
  await rig.addLinks(1, LINKS);
  await rig.addLinks(LINKS + 1, 2 * LINKS, {
    short_code: `'f' || n - ${LINKS}`,
    forward_path: 'true',
    is_active: 'true',
  });
  const spent = (): number =>
    service.cpuSeconds() + rig.postgresSeconds() + cpuSecondsOf(rig.redis.pid ?? 0);

  const kinds = Object.keys(LOADS) as Kind[];
  const results: { kind: Kind; rate: number; cost: number }[] = [];
  // Two rounds warm the cache and the code.
  for (let round = -1; round <= runs; round++) {
    for (const kind of round % 2 ? kinds : kinds.toReversed()) {
      const before = spent();
      const { rate, requests, errors } = await wrk({ url: service.url, kind, seconds: 4 });
      if (errors !== (kind === 'unknown' || kind === 'deep' ? requests : 0)) process.exitCode = 1;
      if (round > 0) results.push({ kind, rate, cost: ((spent() - before) / requests) * 1e6 });
      rig.trimLog();
    }
  }
  type Figure = 'rate' | 'cost';
  const all = (kind: Kind, figure: Figure): number[] =>
    results.filter((result) => result.kind === kind).map((result) => result[figure]);
  const middle = (kind: Kind, figure: Figure): number => median(all(kind, figure));
  // Within each round, as the machine's speed drifts.
  const ratio = (kind: Kind, base: Kind, figure: Figure): number =>
    median(all(kind, figure).map((value, at) => value / (all(base, figure)[at] ?? NaN)));
  const [forwarded, deep] = [
    ratio('forwarded', 'redirect', 'rate'),
    ratio('deep', 'unknown', 'cost'),
  ];
  printTable(
    ['Load', 'Requests/s', 'CPU µs, with both stores'],
    kinds.map((kind) => [LOADS[kind], whole(middle(kind, 'rate')), whole(middle(kind, 'cost'))]),
  );

  console.log(
    `A forwarded path has ${forwarded.toFixed(2)} of the rate, and a deep one ${deep.toFixed(2)} of the cost.`,
  );

  const links = Array.from({ length: 1000 }, (_, n) => ({
    original_url: `https://example.com/sale?utm_source=source${n}&utm_campaign=spring`,
    title: `Spring: source ${n}`,
    tags: ['spring'],
  }));
  const batchMs = median(await sample(9, () => service.time('POST', '/v2/urls/batch', { links })));
  console.log(`A batch of 1,000 links took ${whole(batchMs)} ms.`);
  if (forwarded < LIMITS.forwardedRate || deep > LIMITS.deepCost || batchMs > LIMITS.batchMs)
    process.exitCode = 1;
}
