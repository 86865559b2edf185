import { type Case, CASES, type Run } from './cases';
import { fill } from './data';
import { median, printTable, whole } from './report';
import type { Rig } from './rig';
import { MOST, slowestRedirect } from './watch';

const RUNS = 21;
/** A slow case gets fewer runs. */
const PATIENCE_MS = 1500;

interface Options {
  links: number;
  clicks: number;
  only?: string;
}

interface Result {
  ms: number;
  megabytes?: number;
  redirectMs?: number;
}

/** Each case at two sizes, each size on stores of its own. Passing a limit fails the run. */
export async function runCases(first: Rig, { links, clicks, only = '' }: Options): Promise<void> {
  const cases = CASES.filter(({ name }) => new RegExp(only, 'i').test(name));
  const small = await runAll(first, cases, links, clicks);
  await first.stop();
  const large = await runAll(await first.startRival(first.build), cases, 10 * links, clicks);

  const rows = cases.map(({ name, limit }, at) => {
    const results = [small[at], large[at]] as Result[];
    const most = (figure: keyof Result): number =>
      Math.max(...results.map((result) => result[figure] ?? 0));
    const isPast =
      most('ms') > (limit ?? Number.MAX_VALUE) ||
      most('megabytes') > MOST.megabytes ||
      most('redirectMs') > MOST.redirectMs;
    if (isPast) process.exitCode = 1;
    const figures = [...results.map(({ ms }) => ms), limit, most('megabytes'), most('redirectMs')];
    return [
      isPast ? `**${name}**` : name,
      ...figures.map((figure) => (figure ? whole(figure) : '')),
    ];
  });
  printTable(
    [
      'Milliseconds',
      `${whole(links)} links`,
      `${whole(10 * links)} links`,
      'Limit',
      'Most MB',
      'Slowest redirect',
    ],
    rows,
  );
}

async function runAll(
  rig: Rig,
  cases: Case[],
  links: number,
  clicksEach: number,
): Promise<Result[]> {
  const service = await fill(rig, links, links * clicksEach);
  const [link, click] = [
    await rig.bytesPerRow('urls', 'url_codes'),
    await rig.bytesPerRow(await rig.clicksTable(), 'click_targets', 'click_names'),
  ];
  console.log(
    `Among ${whole(links)} links, a link takes ${whole(link)} bytes and a click ${whole(click)}.\n`,
  );
  const results: Result[] = [];
  for (const each of cases) {
    const run = { rig, links, n: 0, service: each.as ? await service.as(each.as) : service };
    await each.prepare?.(run);
    const result = await (each.heavy ? runOnce(each, run) : runOften(each, run)).catch(
      (error: unknown) => {
        console.error(String(error).slice(0, 500));
        return { ms: Infinity };
      },
    );
    console.error(`${each.name}: ${whole(result.ms)} ms`);
    results.push(result);
  }
  return results;
}

async function runOften({ time }: Case, run: Run): Promise<Result> {
  const times: number[] = [];
  const endsAt = performance.now() + PATIENCE_MS;
  while (times.length < 3 || (times.length < RUNS && performance.now() < endsAt))
    times.push(await time({ ...run, n: times.length }));
  return { ms: median(times) };
}

async function runOnce({ time }: Case, run: Run): Promise<Result> {
  const service = await run.rig.startService({ NODE_OPTIONS: '--max-old-space-size=200' });
  await service.time('GET', '/c1');
  const work = time({ ...run, service });
  const redirectMs = await slowestRedirect(service, '/c1', work);
  const result = { ms: await work, megabytes: service.peakMegabytes(), redirectMs };
  await service.stop();
  return result;
}
