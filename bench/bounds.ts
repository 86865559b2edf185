import { claimPort } from '../apps/api/src/runtime/http/claim-port';
import { DAY_MS } from './clicks';
import { printTable, whole } from './report';
import { type Rig, until } from './rig';
import type { Service } from './service';
import { BEHIND_PROXY } from './throughput';
import { MOST, watch } from './watch';
import { LINKS, wrk } from './wrk';

const DAYS = 3990;

interface Options {
  referrers: number;
  seconds: number;
  backlogMb: number;
}

/** Work that must not cost more than a stated amount. Passing a limit fails the run. */
export async function bounds(rig: Rig, options: Options): Promise<void> {
  const service = await rig.startService({
    ...BEHIND_PROXY,
    ALLOW_PRIVATE_WEBHOOKS: 'true',
    WEBHOOK_BACKLOG_MB: String(options.backlogMb),
  });
  await rig.addLinks(1, LINKS);
  await addDays(rig, options.referrers);
  await longStatistics(rig, service);
  await failingWebhooks(rig, service, options);
}

/** Both ranges are full of an earlier release's sums. A tenth of each day's referrers come on that day only. */
async function addDays(rig: Rig, referrers: number): Promise<void> {
  await rig.query(`
    INSERT INTO click_stats (scope, owner, span, quarter, clicks, bot_clicks, breakdown)
    SELECT scope, owner, span, 96 * (${Math.floor(Date.now() / DAY_MS)} - day), ${referrers}, 0, breakdown
    FROM generate_series(1, ${2 * DAYS}) day, LATERAL (
      SELECT json_object_agg('r:site' || n || '-' || day * (n % 10 = 0)::int || '.example', 1) FROM generate_series(1, ${referrers}) n
    ) names (breakdown), (VALUES ('all', 0), ('link', 1)) subject (scope, owner), unnest(ARRAY[1, 96]) span;
    ANALYZE click_stats`);
}

async function longStatistics(rig: Rig, service: Service): Promise<void> {
  const since = (days: number): string =>
    `from=${new Date(Date.now() - days * DAY_MS).toISOString().slice(0, 10)}&tz=Europe/Berlin&compare=previous`;
  const paths = {
    '3,990 days': `/v2/stats?${since(DAYS)}`,
    '3,990 days of a link': `/v2/urls/1/stats?${since(DAYS)}`,
    '3,990 days as CSV': `/v2/stats?${since(DAYS)}&format=csv`,
    '3,960 hours': `/v2/stats?${since(164)}&interval=hour`,
    'Trends of 100 links': `/v2/stats/trends?tz=Europe/Berlin&ids=${Array.from({ length: 100 }, (_, n) => n + 1).join()}`,
  };
  const rows: string[][] = [];
  // Another link each time, so that redirects need the database as well as the event loop.
  let visits = 0;
  const visit = () => service.time('GET', `/c${1 + (visits++ % LINKS)}`);
  for (const [name, path] of Object.entries(paths)) {
    const cpu = () => service.metric(/^process_cpu_seconds_total/);
    const before = await cpu();
    const asked = Promise.all(Array.from({ length: 10 }, () => service.time('GET', path)));
    const waits = await watch(asked, 10, visit);
    const figures = [
      Math.max(...waits),
      Math.max(...(await asked)),
      ((await cpu()) - before) * 100,
    ];
    rows.push([name, ...figures.map(whole)]);
    if (Math.max(...waits) >= MOST.redirectMs) process.exitCode = 1;
  }
  printTable(
    [
      'Ten requests at once',
      'Longest redirect, ms',
      'Last answer, ms',
      'CPU ms for each, with the redirects',
    ],
    rows,
  );
}

async function failingWebhooks(
  rig: Rig,
  service: Service,
  { seconds, backlogMb }: Options,
): Promise<void> {
  // Nothing listens on a port that was only claimed.
  const dead = `http://127.0.0.1:${await claimPort('127.0.0.1', 0)}`;
  for (const url of [await rig.startSink('webhooks'), ...Array<string>(19).fill(dead)])
    await service.time('POST', '/v2/webhooks', { url, events: ['link.clicked'] });

  const load = wrk({ url: service.url, kind: 'redirect', seconds });
  const sizes = await watch(load, 250, async () => {
    rig.trimLog();
    const sql = `SELECT pg_total_relation_size('webhook_backlog') / 2 ^ 20 AS megabytes`;
    return (await rig.query<{ megabytes: number }>(sql))[0]?.megabytes ?? NaN;
  });
  const { requests, errors } = await load;
  const unsettled =
    '(SELECT FROM webhook_backlog WHERE webhook_id = 1 UNION ALL SELECT FROM webhook_losses) AS rows';
  await until(
    async () => (await service.metric(/^event_queue_depth/)) + (await rig.count(unsettled)) === 0,
  );
  const [sound, ...failing] = await rig.query<{ dropped: string }>(
    'SELECT dropped FROM webhooks ORDER BY id',
  );
  const givenUp = failing.reduce((sum, { dropped }) => sum + Number(dropped), 0);
  printTable(
    ['19 failing webhooks and a sound one', 'Result'],
    [
      ['Redirects a second', whole(requests / seconds)],
      ['Errors', whole(errors)],
      [`Most MB on disk, of ${whole(backlogMb)} allowed`, whole(Math.max(...sizes))],
      ['Events given up for the failing hooks', whole(givenUp)],
      ['Events given up for the sound hook', whole(Number(sound?.dropped))],
    ],
  );
  if (givenUp === 0)
    console.error('The cap was not reached. Raise --seconds, or lower --backlog-mb.');
  if (errors > 0 || givenUp === 0 || Math.max(...sizes) > backlogMb || sound?.dropped !== '0')
    process.exitCode = 1;
}
