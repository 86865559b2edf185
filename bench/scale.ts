import { hash } from 'node:crypto';
import { addClicks, DAY_MS, settle } from './clicks';
import { addEvents, HOT_LINK } from './events';
import { timeFilters } from './filters';
import { compare, median, printTable, sample, whole } from './report';
import { type Rig, until } from './rig';
import type { Service } from './service';

const SAMPLES = 100;

type Measure = [name: string, path: (sample: number, links: number) => string];

/** Spread over the table, never the same twice, and always an active link. */
const spread = (sample: number, links: number): number =>
  Math.floor((links / 10) * (0.5 + sample / SAMPLES / 2.5)) * 10 + 1;

export const MEASURES: Measure[] = [
  ['Uncached redirect', (n, links) => `/c${spread(n, links)}`],
  ['Users', (n) => `/users?cursor=${n % 50}`],
  ['Links', (n, links) => `/urls?cursor=${spread(n, links)}`],
  ['Links of a user', (n, links) => `/urls?user_id=7&cursor=${spread(n, links) >> 1}`],
  ['Inactive links', (n, links) => `/urls?is_active=false&cursor=${spread(n, links)}`],
  ['Inactive links of a user, who has none', (n) => `/urls?user_id=7&is_active=false&cursor=${n}`],
  ['Links, v2', (n, links) => `/v2/urls?cursor=${spread(n, links)}`],
  ['Links of a user, v2', (n, links) => `/v2/urls?user_id=7&cursor=${spread(n, links)}`],
  ['Search for one link', (n) => `/v2/urls?q=${hash('md5', String(1000 + 2 * n)).slice(0, 12)}`],
  ['Search that matches all', () => '/v2/urls?q=article'],
  [
    'Links of a large domain',
    (n, links) => `/v2/urls?domain=large.example&cursor=${spread(n, links)}`,
  ],
  ['Links of a domain that has 100', () => '/v2/urls?domain=small.example'],
  ['By date', () => '/v2/urls?sort=created&cursor=2024-06-01T00:00:00_1'],
  ['By date, of a user', () => '/v2/urls?sort=created&user_id=7'],
  ['By date, of a domain', () => '/v2/urls?sort=created&domain=large.example'],
  ['By date, of a rare tag', (n) => `/v2/urls?sort=created&tag=t${Math.floor(n)}`],
  ['By clicks', () => '/v2/urls?sort=clicks'],
  ['By clicks, of a user', () => '/v2/urls?sort=clicks&user_id=7'],
  ['By clicks, of a domain', () => '/v2/urls?sort=clicks&domain=large.example'],
  ['By clicks, of a rare tag', (n) => `/v2/urls?sort=clicks&tag=t${Math.floor(n)}`],
  [
    'By clicks, past the clicked links',
    (n, links) => `/v2/urls?sort=clicks&cursor=0_${spread(n, links)}`,
  ],
  ['A page of 1,000 tags', () => '/v2/tags'],
  ['Statistics of all links', () => '/v2/stats'],
  ['Statistics of the default domain', () => '/v2/stats?domain=localhost'],
  ['Statistics of a large domain', () => '/v2/stats?domain=large.example'],
  ['Statistics of a common tag', () => '/v2/stats?tag=common'],
  ['Statistics of a rare tag', (n) => `/v2/stats?tag=t${Math.floor(n)}`],
  ['Events', (n, links) => `/events?cursor=${spread(n, links) * 10}`],
  ['Events of the busiest link', (n) => `/events?url_id=${HOT_LINK}&cursor=${n}`],
  ['Its rare events', (n) => `/events?url_id=${HOT_LINK}&event_type=updated&cursor=${n}`],
  ['Events of a user', (n, links) => `/events?user_id=7&cursor=${spread(n, links) * 5}`],
  ['Rare events of a user', (n) => `/events?user_id=7&event_type=updated&cursor=${n}`],
  ['Clicks', (n, links) => `/events?event_type=redirect&cursor=${spread(n, links) * 10}`],
  ['Events of a rare type', (n) => `/events?event_type=updated&cursor=${n}`],
];

/** A seventh of the links are on one added domain, and a third have a common tag and one of 1,000. */
const VARIETY = {
  title: `'Article ' || n || CASE WHEN n % 50000 = 9 THEN ' Über die Straße' WHEN n % 19 = 3 THEN ' Café crème'
    WHEN n % 19 = 13 THEN ' Summer sale' WHEN n <= 50000 THEN ' Vintage' 
    WHEN n % 997 = 2 THEN ' Webinar' WHEN n % 179 = 2 THEN ' Podcast' ELSE '' END`,
  domain_id:
    'CASE WHEN n BETWEEN 201 AND 300 THEN 3 WHEN n % 7 = 0 AND n % 10 <> 1 THEN 2 ELSE 1 END',
  tags: `CASE WHEN n % 3 = 0 THEN ARRAY['common', 't' || n / 3 % 1000] ELSE '{}' END`,
  created_at: `'2020-01-01'::timestamp + n::bigint * 7919 % 3000000 * interval '1 minute'`,
  // One in a hundred has an end or a limit. One in 10,000 is yet to start.
  expires_at: `CASE n % 200 WHEN 4 THEN '2021-01-01'::timestamp WHEN 104 THEN '2999-01-01' END`,
  starts_at: `CASE WHEN n % 10000 = 7 THEN '2999-01-01'::timestamp END`,
  max_visits: 'CASE WHEN n % 100 = 5 THEN 100 END',
  // Of 200 teams, one has a fifth of the links, one the oldest, and one none.
  team_id: 'CASE WHEN n <= 20000 THEN 2 WHEN n % 5 = 2 THEN 1 ELSE 3 + n % 197 END',
};

/** Every eleventh link has had clicks, as every tenth is inactive. */
const firstClicked = (after: number): number => after + 11 - (after % 11);

const totals = (from: number, to: number): string => `
  INSERT INTO click_totals SELECT n, 1 + 1000 * random() ^ 9, 0 FROM generate_series(${firstClicked(from)}, ${to}, 11) n;
  INSERT INTO click_totals SELECT n, 100, 0 FROM generate_series(${from + 5}, ${to}, 5000) n ON CONFLICT DO NOTHING`;

async function startWithDomains(rig: Rig): Promise<Service> {
  const service = await rig.startService();
  for (const name of ['large', 'small'])
    await service.time('POST', '/v2/domains', { base_url: `https://${name}.example` });
  await rig.query('INSERT INTO teams (name) SELECT generate_series(1, 200)');
  return service;
}

/** The filters of `scale` alone: with no events or statistics, and with the index of words built afterwards. */
export async function filters(rig: Rig, { links }: { links: number }): Promise<void> {
  const service = await startWithDomains(rig);
  const [index] = await rig.query<{ sql: string }>(
    `SELECT pg_get_indexdef('urls_by_pieces'::regclass) AS sql`,
  );
  await rig.query('DROP INDEX urls_by_pieces');
  await rig.addLinks(1, links, VARIETY);
  await rig.query(`SET LOCAL maintenance_work_mem = '1GB'; ${index?.sql ?? ''}`);
  await rig.query(`${totals(0, links)};
    INSERT INTO clicked_urls SELECT id, user_id, domain_id, tags, clicks, team_id FROM urls JOIN click_totals ON url_id = id`);
  await rig.query('VACUUM ANALYZE');
  await rig.query('CHECKPOINT');
  await timeFilters(rig, service);
}

export async function scale(rig: Rig, { links }: { links: number }): Promise<void> {
  const service = await startWithDomains(rig);
  const sizes = [links / 10, links];
  const columns: number[][] = [];
  for (const [step, size] of sizes.entries()) {
    await grow(rig, service, sizes[step - 1] ?? 0, size);
    columns.push((await timeAll([service], MEASURES, size)).flat());
  }
  const [small = [], large = []] = columns;
  printTable(
    ['Median ms', ...sizes.map((size) => `${whole(size)} links`), 'Ratio'],
    MEASURES.map(([name], at) => [name, ...compare(small[at] ?? NaN, large[at] ?? NaN)]),
  );
  await timeFilters(rig, service);
  await deletions(rig, service);
  console.log(`A link takes ${whole(await rig.bytesPerRow('urls'))} bytes, with its indexes.`);
}

/** For each measure, the median of each service. They take turns, so a slow spell meets them all. */
export async function timeAll(
  services: Service[],
  measures: Measure[],
  links: number,
): Promise<number[][]> {
  const medians: number[][] = [];
  for (const [, path] of measures) {
    const times = services.map((): number[] => []);
    for (let n = 0; n < 2 * SAMPLES; n++) {
      for (const [at, service] of services.entries())
        times[at]?.push(await service.time('GET', path(n / 2, links)));
    }
    // The first half only warms the code up.
    medians.push(times.map((each) => median(each.slice(SAMPLES))));
  }
  return medians;
}

async function grow(rig: Rig, service: Service, from: number, to: number): Promise<void> {
  console.error(`Growing to ${whole(to)} links and ${whole(to * 10)} events...`);
  await rig.addLinks(from + 1, to, VARIETY);
  await addEvents(rig, from, to);
  await rig.query(`${totals(from, to)}; INSERT INTO changed_urls (url_id) VALUES (NULL)`);
  // In the last 30 days, about a hundredth of the links had ten clicks each on average.
  const link = () =>
    firstClicked(from) + 110 * Math.floor(Math.floor((to - from) / 110) * Math.random() ** 3);
  await addClicks(rig, {
    clicks: (to - from) / 10,
    from: Date.now() - 30 * DAY_MS,
    to: Date.now(),
    link,
  });
  await settle(rig, service);
  await until(async () => (await rig.count('tag_counts WHERE NOT merged')) === 0);
  await rig.query('VACUUM ANALYZE');
  await rig.query('CHECKPOINT');
}

async function deletions(rig: Rig, service: Service): Promise<void> {
  const events = await rig.count(`events WHERE url_id = ${HOT_LINK}`);
  const unused = median(await sample(21, (n) => service.time('DELETE', `/urls/${n + 2}`)));
  const busy = await service.time('DELETE', `/urls/${HOT_LINK}`);
  printTable(
    ['ms', 'No events', `${whole(events)} events`, 'Ratio'],
    [['Deleting a link', ...compare(unused, busy)]],
  );
}
