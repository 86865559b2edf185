import { hash } from 'node:crypto';
import { performance } from 'node:perf_hooks';
import { median, printTable, whole } from './report';
import { Rig } from './rig';
import { Service } from './service';

const MOST_MS = 50;
const SAMPLES = 21;
/** Fewer samples are taken of a request that is slow. */
const PATIENCE_MS = 3000;
const ORDERS = ['id', 'created', 'clicks'];

/** Rare and common values of each filter, among the links that `scale` makes. */
const FILTERS = {
  'A word that all have': 'q=article',
  'A word that none has': 'q=zeppelin',
  'A word in 1 of 20': 'q=summer',
  'A word in 1 of 200': 'q=podcast',
  'A word in 1 of 1,000': 'q=webinar',
  'Two words in 1 of 20, without their accents': 'q=creme+cafe',
  'Three words in 1 of 50,000, with accents': 'q=STRASSE+über+die',
  'Two common words that none has both of': 'q=summer+crème',
  'A pasted destination': `q=https://example.com/articles/${hash('md5', '1000')}`,
  'A pasted short URL': 'q=https://large.example/c50008',
  'Part of one destination': `q=${hash('md5', '1002').slice(0, 12)}`,
  'A number and a word that all have': 'q=50000+árticle',
  'The start of a code': 'q=/c50124',
  "A rare tag's name": 'q=t512',
  'A rare word and a short one': 'q=straße+9',
  'Two letters that many have': 'q=ab',
  'A common word, of a user': 'q=article&user_id=7',
  'A word in 1 of 20, of a user': 'q=summer&user_id=7',
  'A common word, tag and state': 'q=summer&tag=common&state=running',
  'One code': 'short_code=c1002',
  'A code that none has': 'short_code=unused',
  'Running, 9 in 10': 'state=running',
  'Inactive, 1 in 10': 'state=inactive',
  'Expired, 1 in 200': 'state=expired',
  'Used up, 1 in 5,000': 'state=used_up',
  'Scheduled, 1 in 10,000': 'state=scheduled',
  'Scheduled, of a user': 'state=scheduled&user_id=8',
  'Expired, of a user who has none': 'state=expired&user_id=8',
  'A user, 1 in 100': 'user_id=7',
  'A user who has none': 'user_id=101',
  'A tag, 1 in 3': 'tag=common',
  'A tag, 1 in 3,000': 'tag=t7',
  'A tag that none has': 'tag=unused',
  'A domain, 1 in 7': 'domain=large.example',
  'A domain that has 100': 'domain=small.example',
  'A word in the oldest 50,000': 'q=vintage',
  'Two letters that none has': 'q=zq',
  'Two Chinese characters that none has': 'q=促销',
  'A sign that none has': 'q=!',
};

/** A member's id, their teams, and the shared domain. Users above 100 have no links of their own. */
const MEMBERS: Record<string, [user: number, teams: number[], domain?: number]> = {
  'In no team': [7, []],
  'In a team': [8, [3]],
  'In 20 teams': [9, Array.from({ length: 20 }, (_, n) => 10 + n)],
  'In all 200 teams': [11, Array.from({ length: 200 }, (_, n) => 1 + n)],
  'In a team with a fifth of all links': [10, [1]],
  'New, in a team': [102, [3]],
  'New, in a team whose links are the oldest': [103, [2]],
  'New, in a team that has none': [104, [200]],
  'In a team, with a shared domain of 100': [8, [], 3],
  'In a team, with a shared domain of a seventh': [8, [], 2],
};
const OF_MEMBERS = {
  List: '',
  'A word that all have': 'q=article',
  'In 1 of 20': 'q=summer',
  'In 1 of 130': 'q=ab0',
  'In 1 of 200': 'q=podcast',
  'In none': 'q=zeppelin',
  'A tag, 1 in 3': 'tag=common',
};

/** Times a first page in each order. Passing the limit fails the run. */
export async function timeFilters(rig: Rig, service: Service): Promise<void> {
  const rows: string[][] = [];
  for (const [name, query] of Object.entries(FILTERS))
    rows.push([name, ...(await timeOrders(service, query)).map(whole)]);
  printTable(['Median ms', 'By id', 'By date', 'By clicks'], rows);
  await timeMembers(rig, service);
}

async function timeMembers(rig: Rig, service: Service): Promise<void> {
  const rows: string[][] = [];
  for (const [name, [user_id, teams, domain = 0]] of Object.entries(MEMBERS)) {
    await rig.query(`
      INSERT INTO users (id, username, email) VALUES (${user_id}, '${user_id}', '${user_id}@example.com') ON CONFLICT DO NOTHING;
      INSERT INTO team_members SELECT ${user_id}, unnest('{${teams.join()}}'::int[]);
      UPDATE domains SET shared = id = ${domain}`);
    const { key } = JSON.parse(
      (await service.send('POST', '/v2/keys', { name, user_id })).text,
    ) as { key: string };
    const member = new Service(service.process, service.url, key);
    const row = [name];
    for (const query of Object.values(OF_MEMBERS))
      row.push(whole(Math.max(...(await timeOrders(member, query)))));
    rows.push(row);
  }
  printTable(["A member's slowest order, median ms", ...Object.keys(OF_MEMBERS)], rows);
}

async function timeOrders(service: Service, query: string): Promise<number[]> {
  const medians: number[] = [];
  for (const sort of ORDERS)
    medians.push(await timeOf(service, encodeURI(`/v2/urls?${query}&sort=${sort}`)));
  if (Math.max(...medians) >= MOST_MS) process.exitCode = 1;
  return medians;
}

async function timeOf(service: Service, path: string): Promise<number> {
  const times: number[] = [];
  const endsAt = performance.now() + PATIENCE_MS;
  while (times.length < SAMPLES && performance.now() < endsAt)
    times.push(await service.time('GET', path));
  return median(times);
}
