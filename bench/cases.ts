import { hash } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { textRow, workbookOf } from '../test/support/workbook';
import { DAY_MS } from './clicks';
import { addLongLinks, clickDump, linkRows, MEMBERS } from './data';
import { HOSTILE_FILES } from './hostile-files';
import type { Rig } from './rig';
import type { Service } from './service';

export interface Run {
  rig: Rig;
  service: Service;
  /** How many the database has. */
  links: number;
  /** Which run of the case this is. */
  n: number;
}

export interface Case {
  name: string;
  /** Gives the milliseconds that a user waited. */
  time: (run: Run) => Promise<number>;
  /** In milliseconds, at either size. */
  limit?: number;
  /** It runs once, on a new service, whose memory and redirects are watched. */
  heavy?: true;
  /** The user whose key it sends, if not an administrator's. */
  as?: number;
  prepare?: (run: Run) => Promise<unknown>;
}

const get = (name: string, path: string | ((run: Run) => string), limit?: number): Case => ({
  name,
  limit,
  time: (run) => run.service.time('GET', encodeURI(typeof path === 'string' ? path : path(run))),
});

/** The slowest of the three orders. */
const search = (name: string, query: string, as?: number, limit = 300): Case => ({
  name: `Search: ${name}`,
  limit,
  as,
  async time({ service }) {
    let slowest = 0;
    for (const sort of ['id', 'created', 'clicks'])
      slowest = Math.max(
        slowest,
        await service.time('GET', encodeURI(`/v2/urls?${query}&sort=${sort}`)),
      );
    return slowest;
  },
});

const heavy = (name: string, time: Case['time'], limit?: number): Case => ({
  name,
  time,
  limit,
  heavy: true,
});

const upload = (name: string, file: (links: number) => string | Buffer, query = ''): Case =>
  heavy(name, ({ service, links }) =>
    service.time('POST', `/v2/imports/urls${query}`, file(links / 2)),
  );

const original_url = 'https://example.com/sale';
const numbers = (count: number): number[] => Array.from({ length: count }, (_, n) => n + 1);
const daysAgo = (days: number) => new Date(Date.now() - days * DAY_MS).toISOString().slice(0, 10);
const year = `from=${daysAgo(365)}&tz=Asia/Kolkata`;
const OVERVIEW = '/v2/stats?compare=previous&tz=Europe/Berlin';
const yourls =
  (query: string) =>
  ({ service }: Run) =>
    `/yourls-api.php?signature=${service.key}&format=json&${query}`;

/** They run in this order, on the database of `fill`, so those that change it come last. */
export const CASES: Case[] = [
  get('Uncached redirect', ({ n }) => `/c${1001 + 70 * n + 1}`),
  get('List, v1', ({ links }) => `/urls?cursor=${links / 2}`, 30),
  get('List', '/v2/urls', 30),
  get('List by date', '/v2/urls?sort=created', 30),
  get('List by clicks', '/v2/urls?sort=clicks', 300),
  get('List of tags', '/v2/tags'),
  get('Search: a code', '/v2/urls?short_code=c1002', 30),
  get('Search: a pasted short link', '/v2/urls?q=https://large.example/c5005', 30),
  search('a pasted destination', `q=https://example.com/articles/${hash('md5', '1000')}`),
  search('a word that all have', 'q=article'),
  search('a word in 1 of 20', 'q=summer'),
  search('a word in 1 of 200', 'q=podcast'),
  search('a word in the oldest 5,000', 'q=vintage'),
  search('three rare words, with accents', 'q=STRASSE+über+die'),
  search('two common words that none has both of', 'q=summer+crème'),
  search('two letters that none has', 'q=zq'),
  search('a word, a tag and a state', 'q=summer&tag=common&state=running'),
  search('inactive, 1 in 10', 'state=inactive'),
  search('used up', 'state=used_up'),
  search('a tag on 1 of 3', 'tag=common'),
  search('a tag on 1 of 3,000', 'tag=t7'),
  search('a domain that has 100', 'domain=small.example'),
  search("a member's list", '', MEMBERS.alone),
  search("a member's word, in 20 teams", 'q=summer', MEMBERS.inTwentyTeams),
  search("a member's word, in a team with 1 of 5", 'q=podcast', MEMBERS.inLargeTeam),
  search("a newcomer's list, of the oldest links", '', MEMBERS.newcomer),

  get('Events of the busiest link', '/events?url_id=1'),
  get('Events of a quiet link', '/events?url_id=1500'),
  get('Events of a user', '/events?user_id=7'),
  get('History of the busiest link', '/v2/urls/1/history'),
  get('The latest clicks', '/v2/clicks'),
  get('Trends of 100 links', `/v2/stats/trends?ids=${numbers(100).join()}`),
  get('A page of 10,000 of the feed', '/v2/clicks/feed?limit=10000', 200),
  get('The Overview', OVERVIEW, 500),
  { ...get('The Overview of a member of 20 teams', OVERVIEW, 500), as: MEMBERS.inTwentyTeams },
  { ...get('The Overview of a member of 150 teams', OVERVIEW, 500), as: MEMBERS.inMostTeams },
  get('Statistics: a month of a tag on 1 of 3', '/v2/stats?tag=common'),
  get('Statistics: a month of a domain', '/v2/stats?domain=localhost'),
  get('Statistics: a month of a campaign', '/v2/stats?utm_campaign=week1'),
  get('Statistics: a year', `/v2/stats?${year}`),
  get('Statistics: a year, by country and device', `/v2/stats?${year}&country=DE&device=Phone`),
  get("Statistics: the busiest link's year", `/v2/urls/1/stats?${year}`),
  get(
    "Statistics: the busiest link's year, with a broad filter",
    `/v2/urls/1/stats?${year}&via=link`,
  ),
  get('Statistics: a year of a domain with 1 of 7', `/v2/stats?${year}&domain=large.example`),
  get('Statistics: five weeks, with a broad filter', `/v2/stats?from=${daysAgo(36)}&via=link`),
  get("Shlink's first page", '/rest/v3/short-urls', 60),
  get("Shlink's page by visits", '/rest/v3/short-urls?orderBy=visits-DESC', 60),
  get("Shlink's statistics of tags", '/rest/v3/tags/stats', 60),
  get("YOURLS's top 10", yourls('action=stats&filter=top&limit=10'), 60),
  get("YOURLS's last 10", yourls('action=stats&filter=last&limit=10'), 60),

  {
    name: 'Making a link',
    time: ({ service }) => service.time('POST', '/v2/urls', { original_url }),
  },
  {
    name: 'Changing a link',
    time: ({ service, n }) => service.time('PATCH', `/v2/urls/${n + 1}`, { title: 'Changed' }),
  },
  {
    name: 'Making 1,000 links in a batch',
    limit: 1000,
    time: ({ service }) =>
      service.time('POST', '/v2/urls/batch', {
        links: numbers(1000).map((n) => ({
          original_url: `${original_url}?utm_source=${n}`,
          title: `Spring ${n}`,
          tags: ['spring'],
        })),
      }),
  },
  heavy('Forty QR codes of 2,048 pixels at once', async ({ service }) =>
    Math.max(
      ...(await Promise.all(
        numbers(40).map((n) => service.time('GET', `/v2/urls/${n}/qr?format=png&size=2048`)),
      )),
    ),
  ),
  heavy('Exporting every link', ({ service }) => service.download('/v2/exports/urls')),
  heavy(
    'Renaming a tag on 1 of 20',
    ({ service }) => service.time('PATCH', '/v2/tags/renamed', { name: 'new' }),
    1500,
  ),
  // 800 ms of it are a wait for the other replicas' events.
  heavy(
    'Erasing a user who has 20 links',
    ({ service }) =>
      service.time('DELETE', `/v2/users/${MEMBERS.leaver}?erase=true&give_links_to=1`),
    1100,
  ),
  heavy("Handing over a user's links, 1 of 100", ({ service }) =>
    service.time('DELETE', '/v2/users/50?give_links_to=51'),
  ),
  heavy('Backing up', ({ rig }) => rig.timeCommand(['backup', 'backup.gz'])),
  heavy(
    'Restoring that backup',
    ({ rig }) => rig.timeCommand(['restore', 'backup.gz'], 'restored'),
    35_000,
  ),
  upload('Importing half as many links again', (count) => linkRows('a', count).join('\n')),
  upload(
    'Importing a new title for each of those',
    (count) => linkRows('a', count, 'New page').join('\n'),
    '?update=true',
  ),
  upload('Importing as many from a workbook', (count) =>
    workbookOf([
      linkRows('b', count)
        .map((row) => textRow(...row))
        .join(''),
    ]),
  ),
  {
    ...heavy('Importing a click for each link, by command', ({ rig }) =>
      rig.timeCommand(['import', 'clicks', 'clicks.sql']),
    ),
    prepare: ({ rig, links }) => writeFile(join(rig.folder.root, 'clicks.sql'), clickDump(links)),
  },
  {
    ...heavy('Listing 1,000 links with the longest rules', ({ service }) =>
      service.download('/v2/urls?tag=long&limit=1000'),
    ),
    prepare: ({ rig, service }) => addLongLinks(rig, service),
  },
  ...Object.entries(HOSTILE_FILES).map(([name, file]) =>
    heavy(`Hostile upload: ${name}`, async ({ service }) => {
      const { status, text, ms } = await service.send('POST', '/v2/imports/urls', file());
      if (status > 400) throw new Error(text);
      return ms;
    }),
  ),
];
