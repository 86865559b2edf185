import { setTimeout as sleep } from 'node:timers/promises';
import { FOR_TALLIES } from '../apps/api/src/features/analytics/stats/query-limiter';
import type { SUMMARISE as Summarise } from '../apps/api/src/features/analytics/stats/summaries.repository';
import { buildCommit } from '../test/support/commits';
import { median, printTable, whole } from './report';
import type { Rig } from './rig';
import type { Service } from './service';
import { LINKS, type Load, type Result, wrk } from './wrk';

export const BEHIND_PROXY = { TRUST_PROXY: '127.0.0.1' };

interface Options {
  seconds: number;
  runs: number;
  only?: string;
  against?: string;
}

interface Contender extends Omit<Load, 'seconds'> {
  name: string;
  service?: Service;
  once?: boolean;
  /** Of a webhook that gets every click during the run. */
  receiver?: string;
  /** If it has stores of its own. */
  rig?: Rig;
}

interface Run extends Result {
  served: number;
  stored: number;
  megabytes: number;
  undelivered: number;
  /** For a click. */
  serviceMicroseconds: number;
  postgresMicroseconds: number;
  bytes: number;
}

export async function throughput(
  rig: Rig,
  { seconds, runs, only = '', against }: Options,
): Promise<void> {
  const allowed = { ...BEHIND_PROXY, ALLOW_PRIVATE_WEBHOOKS: 'true' };
  const service = await rig.startService(allowed);
  await rig.addLinks(1, LINKS);
  await addRuledLinks(rig);
  await addTwins(rig);
  const traced = await rig.startService({
    ...allowed,
    OTEL_EXPORTER_OTLP_ENDPOINT: await rig.startSink('spans'),
  });
  const waypost = { url: service.url, key: service.key, service };
  const loads: Contender[] = [
    { name: 'Redirect', kind: 'redirect', ...waypost },
    { name: 'Redirect, five rules', kind: 'ruled', ...waypost },
    { name: 'Redirect, with a forwarded path', kind: 'forwarded', ...waypost },
    { name: 'Redirect, with max_visits', kind: 'limited', ...waypost },
    {
      name: 'Redirect, with a webhook',
      kind: 'redirect',
      ...waypost,
      receiver: await rig.startSink('webhooks'),
    },
    { name: 'Redirect, traced', kind: 'redirect', url: traced.url, service: traced },
    { name: 'GET /urls/{id}', kind: 'read', ...waypost },
    { name: 'POST /v2/urls', kind: 'create', ...waypost },
    {
      name: 'Redirect, 1,000 connections',
      kind: 'redirect',
      connections: 1000,
      once: true,
      ...waypost,
    },
  ];
  const bare: Contender = {
    name: 'Bare node:http 302',
    kind: 'redirect',
    url: await rig.startBare(),
  };
  loads.unshift({ name: 'Nginx return 302', kind: 'redirect', url: await rig.startNginx() });
  const contenders = [bare, ...loads.filter(({ name }) => new RegExp(only, 'i').test(name))];
  if (against)
    contenders.splice(
      1,
      0,
      await redirectsOn(await rig.startRival(buildCommit(against)), `Redirect, at ${against}`),
    );

  const results = new Map(contenders.map((contender) => [contender, [] as Run[]]));
  for (const contender of contenders)
    if (!contender.once) await measure(contender.rig ?? rig, contender, 3);
  // API requests change how V8 compiles the HTTP code, so the traced service gets them too.
  for (const { kind } of contenders.filter(({ kind }) => kind === 'read' || kind === 'create')) {
    await wrk({ url: traced.url, key: traced.key, kind, seconds: 3 });
  }
  for (let round = 1; round <= runs; round++) {
    // Every other round runs backwards, so that no load always follows the same one.
    const order = round % 2 === 1 ? contenders : contenders.toReversed();
    for (const contender of order.filter(({ once }) => !once || round === runs)) {
      const run = await measure(contender.rig ?? rig, contender, seconds);
      results.get(contender)?.push(run);
      console.error(
        `Run ${round}: ${contender.name}: ${whole(run.rate)}/s${run.undelivered > 0 ? ', and the webhook fell behind' : ''}`,
      );
      if (run.errors > 0 || run.stored !== run.served || run.undelivered > 0) process.exitCode = 1;
    }
  }

  const bareRate = median(results.get(bare)?.map((run) => run.rate) ?? []);
  printTable(
    [
      'Load',
      'Requests/s',
      'Share of bare',
      'p50 ms',
      'p99 ms',
      'p99.9 ms',
      'Errors',
      'Events ÷ redirects',
      'Resident MB',
      'Service µs',
      'PostgreSQL µs',
      'Bytes',
    ],
    [...results].map(([{ name }, all]) => {
      const middle = (key: keyof Run): number => median(all.map((run) => run[key]));
      const sum = (key: keyof Run): number => all.reduce((total, run) => total + run[key], 0);
      return [
        name,
        whole(middle('rate')),
        `${((100 * middle('rate')) / bareRate).toFixed(1)}%`,
        ...(['p50', 'p99', 'p999'] as const).map((key) => middle(key).toFixed(1)),
        whole(sum('errors')),
        sum('served') > 0 ? `${whole(sum('stored'))} ÷ ${whole(sum('served'))}` : '',
        sum('megabytes') > 0 ? whole(middle('megabytes')) : '',
        sum('served') > 0 ? middle('serviceMicroseconds').toFixed(1) : '',
        sum('served') > 0 ? middle('postgresMicroseconds').toFixed(1) : '',
        sum('served') > 0 ? whole(middle('bytes')) : '',
      ];
    }),
  );
}

/** A twin `rn` of each link `cn`. Few visitors match before the last rule, so nearly all meet five. */
async function addRuledLinks(rig: Rig): Promise<void> {
  const rules = [
    { systems: ['Linux'], devices: ['Tablet'] },
    { countries: ['NZ', 'IS'] },
    { languages: ['de', 'pt-BR'] },
    { query: { source: 'poster' }, from: '2020-01-01T00:00:00Z' },
    { percent: 50 },
  ].map((when, at) => ({ when, url: `https://example.com/rules/${at}` }));
  await rig.query(`
    INSERT INTO urls (user_id, short_code, original_url, title, is_active, rules)
    SELECT user_id, 'r' || id, original_url, title, true, '${JSON.stringify(rules)}' FROM urls`);
}

/** Twins of each link `cn`: `fn` forwards paths, and `mn` has a limit that is never reached. */
async function addTwins(rig: Rig): Promise<void> {
  await rig.query(`
    INSERT INTO urls (user_id, short_code, original_url, title, is_active, max_visits)
    SELECT user_id, 'm' || id, original_url, title, true, 1000000000 FROM urls WHERE id <= ${LINKS};
    INSERT INTO urls (user_id, short_code, original_url, title, is_active, forward_path)
    SELECT user_id, 'f' || id, original_url, title, true, true FROM urls WHERE id <= ${LINKS};
    ANALYZE urls`);
}

export async function redirectsOn(rig: Rig, name: string): Promise<Contender & { rig: Rig }> {
  const service = await rig.startService(BEHIND_PROXY);
  await rig.addLinks(1, LINKS);
  return { name, kind: 'redirect', url: service.url, service, rig };
}

export async function measure(
  rig: Rig,
  { service, receiver, ...load }: Contender,
  seconds: number,
  send = wrk,
): Promise<Run> {
  // So that no run pays for vacuuming or writing out the one before it.
  await sleep(500);
  const clicks = await rig.clicksTable();
  await rig.query(`TRUNCATE ${clicks}, day_summaries`);
  await rig.query('CHECKPOINT');
  rig.trimLog();
  if (receiver)
    await service?.time('POST', '/v2/webhooks', { url: receiver, events: ['link.clicked'] });
  const before = (await service?.redirectsServed()) ?? 0;
  const [spentBefore, busyBefore, bytesBefore] = [
    rig.postgresSeconds(),
    service?.cpuSeconds() ?? 0,
    await rig.bytes(),
  ];
  const result = await send({ ...load, seconds });
  if (!service)
    return {
      ...result,
      served: 0,
      stored: 0,
      megabytes: 0,
      undelivered: 0,
      serviceMicroseconds: 0,
      postgresMicroseconds: 0,
      bytes: 0,
    };
  const settled = sleep(2000);
  const megabytes = await service.residentMegabytes();
  await settled;
  const storing = rig.postgresSeconds() - spentBefore;
  const stored = await rig.count(clicks);
  const undelivered = receiver ? await rig.count('webhook_backlog') : 0;
  if (receiver) await rig.query('TRUNCATE webhooks, webhook_backlog');
  // All later work on its clicks is done now, even the summary that would wait for the day's end.
  const { SUMMARISE } = await rig.load<{ SUMMARISE: typeof Summarise }>('summaries.repository');
  const counted = rig.postgresSeconds();
  await rig.query(
    `${FOR_TALLIES}; SET LOCAL jit = off; ${SUMMARISE.replaceAll('$1', 'current_date')}`,
  );
  const serviceMicroseconds = ((service.cpuSeconds() - busyBefore) / stored) * 1e6;
  const bytes = ((await rig.bytes()) - bytesBefore) / stored;
  const postgresMicroseconds = ((storing + rig.postgresSeconds() - counted) / stored) * 1e6;
  const served = (await service.redirectsServed()) - before;
  return {
    ...result,
    stored,
    served,
    megabytes,
    undelivered,
    serviceMicroseconds,
    postgresMicroseconds,
    bytes,
  };
}
