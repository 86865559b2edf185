import { addCampaignLinks, addClicks, DAY_MS, settle, zipf } from './clicks';
import { median, printTable, sample, whole } from './report';
import type { Rig } from './rig';
import type { Service } from './service';
import { MOST, slowestRedirect } from './watch';

const [DAYS, LINKS] = [365, 10_000];
const VIRAL = LINKS;
const VISITOR = 'country=DE&device=Phone';

type Question = [name: string, path: string, mostMs?: number];

/** Of ten million clicks, the first link has a million and the tenth 100,000. */
function questionsOf(end: number): Question[] {
  const time = (at: number): string => new Date(at).toISOString();
  const last = (share: number): string =>
    `from=${time(end - share * DAYS * DAY_MS)}&to=${time(end)}&tz=Asia/Kolkata`;
  const [few, many, year] = [last(0.01), last(0.1), last(1)];
  return [
    ['100,000: all links', `/v2/stats?${few}`, 300],
    ['100,000: all links, by country and device', `/v2/stats?${few}&${VISITOR}`, 300],
    ['100,000: all links, clicks that are no scans', `/v2/stats?${few}&via=link`, 300],
    ['100,000: a tag', `/v2/stats?${few}&tag=team1`, 300],
    ['100,000: a domain, by the hour', `/v2/stats?${few}&domain=localhost&interval=hour`, 300],
    [
      '100,000: a campaign and a referrer',
      `/v2/stats?${few}&utm_campaign=week+1&referrer=Direct`,
      300,
    ],
    [
      '100,000: the busiest link, by country and device',
      `/v2/urls/1/stats?${many}&${VISITOR}`,
      300,
    ],
    ["100,000: one link's year", `/v2/urls/10/stats?${year}`, 300],
    [
      "100,000: one link's year, by country and device",
      `/v2/urls/10/stats?${year}&${VISITOR}`,
      300,
    ],
    [
      "100,000: one link's year, clicks that are no scans",
      `/v2/urls/10/stats?${year}&via=link`,
      300,
    ],
    ['100,000: a list that finds none', `/v2/clicks?${few}&country=IS`, 300],
    ['A million: all links', `/v2/stats?${many}`, 500],
    ["A million: one link's year", `/v2/urls/1/stats?${year}`, 500],
    ['A million: all links, by country and device', `/v2/stats?${many}&${VISITOR}`, 2500],
    ['A million: all links, clicks that are no scans', `/v2/stats?${many}&via=link`, 2500],
    ['A million: a tag', `/v2/stats?${many}&tag=team1`, 2500],
    ['A million: a user', `/v2/stats?${many}&user_id=2`, 2500],
    ['A million: a domain', `/v2/stats?${many}&domain=localhost`, 2500],
    [
      "A million: one link's year, by country and device",
      `/v2/urls/1/stats?${year}&${VISITOR}`,
      2500,
    ],
    [
      "A million: one link's year, clicks that are no scans",
      `/v2/urls/1/stats?${year}&via=link`,
      2500,
    ],
    ['Ten million: all links', `/v2/stats?${year}`],
    ['Ten million: all links, by country and device', `/v2/stats?${year}&${VISITOR}`],
    ['The latest clicks', '/v2/clicks'],
    ["A quiet link's latest clicks", '/v2/clicks?url_id=9000'],
    [
      'Trends of the 100 busiest links',
      `/v2/stats/trends?ids=${Array.from({ length: 100 }, (_, n) => n + 1).join()}`,
    ],
  ];
}

/** A year of clicks on links of Zipf popularity. Passing a limit fails the run. */
export async function stats(rig: Rig, { clicks }: { clicks: number }): Promise<void> {
  await (await rig.startService()).stop();
  await addCampaignLinks(rig, LINKS);
  const [end, empty, before] = [Date.now(), await rig.bytes(), rig.postgresSeconds()];
  await addClicks(rig, { clicks, from: end - DAYS * DAY_MS, to: end, link: zipf(LINKS) });
  const service = await rig.startService();
  await settle(rig, service);
  const costs = [
    ((await rig.bytes()) - empty) / clicks,
    ((rig.postgresSeconds() - before) / clicks) * 1e6,
  ];
  console.log(`A click took ${costs.map(whole).join(' bytes, and ')} µs of PostgreSQL's time.\n`);
  await rig.query('VACUUM ANALYZE');
  await rig.query('CHECKPOINT');
  await ask(service, questionsOf(end));

  await addClicks(rig, { clicks: clicks / 10, from: end, to: Date.now(), link: () => VIRAL });
  await rig.query('VACUUM ANALYZE events');
  await ask(service, [
    ['A million today: one link', `/v2/urls/${VIRAL}/stats?interval=hour`],
    ['A million today: its latest clicks', `/v2/clicks?url_id=${VIRAL}`],
  ]);
}

async function ask(service: Service, questions: Question[]): Promise<void> {
  const rows: string[][] = [];
  for (const [name, path, mostMs = Infinity] of questions) {
    const first = service.send('GET', path);
    const slowest = await slowestRedirect(service, `/c${LINKS - 1}`, first);
    const { clicks = NaN } = JSON.parse((await first).text) as { clicks?: number };
    const ms = median(await sample(5, () => service.time('GET', path)));
    if (ms > mostMs || slowest > MOST.redirectMs) process.exitCode = 1;
    rows.push([
      name,
      ...[clicks, ms, mostMs, slowest].map((figure) =>
        Number.isFinite(figure) ? whole(figure) : '',
      ),
    ]);
  }
  printTable(
    ['Clicks in range', 'People found', 'Median ms', 'Limit', 'Slowest redirect, ms'],
    rows,
  );
}
