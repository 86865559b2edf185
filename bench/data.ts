import { LONGEST_RULES } from '../test/support/long-rules';
import { addClicks, DAY_MS, settle, zipf } from './clicks';
import type { Rig } from './rig';
import type { Service } from './service';

/** SQL in n. Each word, tag, state and team is as rare as the cases say. */
const VARIETY = {
  title: `'Article ' || n || CASE WHEN n % 50000 = 9 THEN ' Über die Straße' WHEN n % 19 = 3 THEN ' Café crème'
    WHEN n % 19 = 13 THEN ' Summer sale' WHEN n <= 5000 THEN ' Vintage' WHEN n % 179 = 2 THEN ' Podcast' ELSE '' END`,
  original_url: `'https://example.com/articles/' || md5(n::text)
    || CASE WHEN n % 30 = 1 THEN '?utm_source=mail&utm_campaign=week' || n % 40 ELSE '' END`,
  domain_id: 'CASE WHEN n BETWEEN 201 AND 300 THEN 3 WHEN n % 7 = 0 THEN 2 ELSE 1 END',
  tags: `CASE WHEN n % 3 = 0 THEN ARRAY['common', 't' || n / 3 % 1000] ELSE '{}' END
    || CASE WHEN n % 20 = 6 THEN '{renamed}' ELSE '{}' END::text[]`,
  created_at: `'2020-01-01'::timestamp + n::bigint * 7919 % 3000000 * interval '1 minute'`,
  expires_at: `CASE n % 200 WHEN 4 THEN '2021-01-01'::timestamp WHEN 104 THEN '2999-01-01' END`,
  starts_at: `CASE WHEN n % 10000 = 7 THEN '2999-01-01'::timestamp END`,
  max_visits: 'CASE WHEN n % 100 = 5 THEN 100 END',
  team_id: 'CASE WHEN n <= 2000 THEN 2 WHEN n % 5 = 2 THEN 1 ELSE 3 + n % 197 END',
};

/** The ids of members. The newcomer has no links, and their team has the oldest. */
export const MEMBERS = {
  alone: 7,
  inTwentyTeams: 9,
  inLargeTeam: 10,
  inMostTeams: 11,
  newcomer: 101,
  leaver: 102,
};

/** Links of 100 users, 200 teams and three domains, with a year of clicks of Zipf popularity. */
export async function fill(rig: Rig, links: number, clicks: number): Promise<Service> {
  const service = await rig.startService();
  for (const name of ['large', 'small'])
    await service.time('POST', '/v2/domains', { base_url: `https://${name}.example` });
  await rig.query('INSERT INTO teams (name) SELECT generate_series(1, 200)');
  await rig.addLinks(1, links, VARIETY);
  await rig.query(`
    INSERT INTO users (username, email) VALUES ('newcomer', 'new@example.com'), ('leaver', 'gone@example.com');
    INSERT INTO team_members VALUES (${MEMBERS.inLargeTeam}, 1), (${MEMBERS.newcomer}, 2);
    INSERT INTO team_members SELECT ${MEMBERS.inTwentyTeams}, generate_series(10, 29);
    INSERT INTO team_members SELECT ${MEMBERS.inMostTeams}, generate_series(3, 152);
    UPDATE urls SET user_id = ${MEMBERS.leaver} WHERE id BETWEEN 1001 AND 1020`);
  await addClicks(rig, {
    clicks,
    from: Date.now() - 365 * DAY_MS,
    to: Date.now(),
    link: zipf(links),
  });
  await settle(rig);
  await rig.query('VACUUM ANALYZE');
  await rig.query('CHECKPOINT');
  return service;
}

/** A thousand links with the longest destination and rules. The first goes through the API, which shows that they are allowed. */
export async function addLongLinks(rig: Rig, service: Service): Promise<void> {
  const original_url = 'https://example.com/'.padEnd(8192, 'x');
  await service.time('POST', '/v2/urls', {
    original_url,
    rules: LONGEST_RULES,
    short_code: 'long',
  });
  await rig.query(`
    INSERT INTO urls (short_code, original_url, title, is_active, rules, tags)
    SELECT 'long' || n, original_url, title, true, rules, '{long}' FROM urls, generate_series(1, 1000) n WHERE short_code = 'long'`);
}

/** As YOURLS exports them. */
export function linkRows(prefix: string, count: number, title = 'Page'): string[][] {
  const row = (n: number) => [
    `${prefix}-${n}`,
    `https://example.com/${prefix}/${n}`,
    `${title} ${n}`,
    '2025-01-02 03:04:05',
    String(n % 50),
  ];
  return [
    ['keyword', 'url', 'title', 'timestamp', 'clicks'],
    ...Array.from({ length: count }, (_, n) => row(n)),
  ];
}

/** A YOURLS dump of past clicks on 200 links of the default domain. */
export function clickDump(count: number): string {
  const [link, start] = [zipf(200), Date.now() - 730 * DAY_MS];
  const row = (n: number): string => {
    const time = new Date(start + (n * 360 * DAY_MS) / count)
      .toISOString()
      .slice(0, 19)
      .replace('T', ' ');
    const agent = `Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/${100 + (n % 40)}.0`;
    return `INSERT INTO yourls_log VALUES (${n},'${time}','c${7 * link() + 701}','https://site${n % 300}.example/','${agent}','8.8.${n % 250}.${n % 199}','US');`;
  };
  return Array.from({ length: count }, (_, n) => row(n)).join('\n');
}
