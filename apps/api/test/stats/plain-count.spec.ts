import fc from 'fast-check';
import { DateTime } from 'luxon';
import { BROWSER, counts, PHONE } from '../../../../test/support/client';
import { followFeed } from '../../../../test/support/feed';
import { times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

const DAY_MS = 86_400_000;
/** Six days, in which Europe's clocks go forward and a month's partition ends. */
const START = Date.UTC(2026, 2, 28);
const AGENTS = [
  { text: BROWSER, browser: 'Chrome', system: 'Windows', device: 'Desktop' },
  { text: PHONE, browser: 'Safari', system: 'iOS', device: 'Phone' },
  { text: 'Googlebot/2.1', bot: true },
];
const VISITOR = {
  country: ['DE', 'JP', 'Unknown'],
  referrer: ['Direct', 'a.example', 'b.example'],
  browser: ['Chrome', 'Safari'],
  system: ['Windows', 'iOS'],
  device: ['Desktop', 'Phone'],
  via: ['qr', 'link'],
};
const LISTS = {
  country: 'countries',
  referrer: 'referrers',
  browser: 'browsers',
  system: 'systems',
  device: 'devices',
};
const UTM = ['utm_source', 'utm_medium', 'utm_campaign'];
const ADDRESSES = [
  'https://example.com/#?utm_source=not',
  'https://example.com/?utm_source=mail&utm_campaign=Fr%C3%BChling+25',
  'https://example.com/?x_utm_source=not&utm_medium=print&utm_source=mail#utm_campaign=not',
  'https://example.com/?utm_campaign=Fr%c3%bchling%2025&utm_medium=100%',
];

let api, member, links, reader;
let [visits, seed] = [[], 0];
const sample = (arbitrary, numRuns) =>
  fc.sample(arbitrary, { seed: ++seed, numRuns, unbiased: true });
const oneOf = (values) => fc.constantFrom(...values);
const tally = (names) =>
  Object.fromEntries(names.map((name) => [name, names.filter((each) => each === name).length]));
const utmOf = ({ original_url }, name) => new URL(original_url).searchParams.get(name);

beforeAll(async () => {
  api = await startService();
  const [user, { host }] = [await api.createUser(), await api.createDomain()];
  member = {
    id: user.id,
    key: (await api.created('/v2/keys', { name: 'k', user_id: user.id })).key,
  };
  [links, reader] = [[], followFeed(api, { limit: 400 })];
  for (let n = 0; n < 7; n++) {
    const fields = {
      original_url: ADDRESSES[n % 4],
      tags: n < 3 ? ['a'] : [],
      user_id: n % 3 ? null : user.id,
    };
    links.push(await api.createLink({ ...fields, domain: n % 2 ? host : undefined }));
  }
});

/** The first link is busy enough for summaries of its own, and the last day is thin. */
async function addVisits(count) {
  const living = links.filter(({ gone }) => !gone);
  const visit = fc.record({
    link: oneOf([...living, ...times(8, () => living[0])]),
    at: fc.integer({ min: 0, max: 5 * 1440 + 30 }).map((minute) => START + minute * 60_000),
    agent: oneOf([...AGENTS, ...AGENTS.slice(0, 2)]),
    // No person is in two files, as each import has a secret of its own.
    ip: fc.nat(9).map((n) => `10.0.${seed}.${n}`),
    ...Object.fromEntries(
      ['country', 'referrer', 'via'].map((name) => [name, oneOf(VISITOR[name])]),
    ),
  });
  // Nor at one moment, where the second would be taken for a repeat.
  const added = sample(visit, count).map((each) => ({
    ...each,
    ...each.agent,
    at: each.at + seed,
  }));
  const rows = added.map(({ link, at, text, ip, country, referrer, via }) => ({
    ...{ code: link.short_url, time: new Date(at), user_agent: text, ip, country, referrer, via },
  }));
  expect((await api.post('/v2/imports/clicks', rows)).body).toMatchObject({
    imported: count,
    problems: [],
  });
  visits.push(...added);
  const fed = (await reader.readNew()).map((click) =>
    line(Date.parse(click.time), click.url_id, click),
  );
  expect(fed.sort()).toEqual(added.map((visit) => line(visit.at, visit.link.id, visit)).sort());
}

const line = (at, id, { bot, via, ...traits }) =>
  [at, id, via, ...(bot ? [] : Object.keys(LISTS).map((name) => traits[name]))].join();

/** Deletes what a question counts, and expects the links' totals to follow. */
async function remove(query, isJunk) {
  const junk = visits.filter(isJunk);
  const answers = [
    await api.delete(`/v2/clicks?${query}&dry_run=true`),
    await api.delete(`/v2/clicks?${query}`),
  ];
  expect(answers.map(({ body }) => body.deleted)).toEqual([junk.length, junk.length]);
  expect(junk.length).toBeGreaterThan(10);
  visits = visits.filter((visit) => !isJunk(visit));
  for (const link of links.filter(({ gone }) => !gone)) {
    const own = visits.filter((visit) => visit.link === link);
    expect((await api.get(`/v2/urls/${link.id}`)).body).toMatchObject({
      clicks: own.filter(({ bot }) => !bot).length,
      bot_clicks: own.filter(({ bot }) => bot).length,
    });
  }
}

async function change(link, changes) {
  Object.assign(link, (await api.patch(`/v2/urls/${link.id}`, changes)).body);
}

function questions(count) {
  const sometimes = (values) =>
    fc.oneof({ weight: 7, arbitrary: fc.constant(undefined) }, oneOf(values));
  const each = (choices) =>
    fc.record(
      Object.fromEntries(
        Object.entries(choices).map(([name, values]) => [name, sometimes(values)]),
      ),
    );
  const question = fc.record({
    tz: oneOf(['UTC', 'Europe/Berlin', 'Asia/Kathmandu', 'America/St_Johns', 'Pacific/Kiritimati']),
    interval: oneOf(['hour', 'day', 'week']),
    first: fc.integer({ min: -1, max: 5 }),
    days: fc.integer({ min: 1, max: 7 }),
    who: oneOf(['all', 'all', 'member', 'link']),
    link: oneOf([links[0], ...links.filter(({ gone }) => !gone)]),
    visitor: each(VISITOR),
    chosen: each({
      tag: ['a', 'b'],
      domain: links.slice(0, 2).map(({ domain }) => domain),
      user_id: [member.id],
      utm_source: ['mail', 'not'],
      utm_medium: ['print', '100%'],
      utm_campaign: ['Frühling 25'],
    }),
  });
  const plain = sample(question, 2).map((one, n) => ({
    ...one,
    first: -1,
    days: 8,
    who: n ? 'all' : 'link',
    link: links[0],
    visitor: {},
    chosen: {},
  }));
  return [...plain, ...sample(question, count)];
}

const given = (object) => Object.entries(object).filter(([, value]) => value !== undefined);

function isChosen(link, { who, link: only, chosen }) {
  if (who === 'link') return link === only;
  const tests = {
    tag: (tag) => link.tags.includes(tag),
    ...Object.fromEntries(UTM.map((name) => [name, (value) => utmOf(link, name) === value])),
  };
  const all = [...given(chosen), ...(who === 'member' ? [['user_id', member.id]] : [])];
  return all.every(([name, value]) => !link.gone && (tests[name]?.(value) ?? link[name] === value));
}

async function expectPlainCount(question) {
  const { tz, interval, first, days, who, link, visitor, chosen } = question;
  const from = DateTime.fromISO('2026-03-28', { zone: tz }).plus({ days: first });
  const to = from.plus({ days });
  const ofLinks = visits.filter(
    (visit) => visit.at >= +from && visit.at < +to && isChosen(visit.link, question),
  );
  const matching = ofLinks.filter((visit) =>
    given(visitor).every(
      ([name, value]) => !visit.pruned && visit[name] === value && (!visit.bot || name === 'via'),
    ),
  );
  const people = matching.filter(({ bot }) => !bot);
  const [single, linked] = [
    people.filter(({ pruned }) => !pruned),
    people.filter((visit) => !visit.link.gone),
  ];

  const query = new URLSearchParams([
    ...given({
      tz,
      from: from.toISODate(),
      to: to.minus(1).toISODate(),
    }),
    ...given(visitor).map(([name, value]) => [name, value.toUpperCase()]),
    ...(who === 'link' ? [] : given(chosen)),
  ]);
  const ask = async (path, more) =>
    (
      await api.get(
        `${path}?${query}&${new URLSearchParams(given(more))}`,
        who === 'member' ? member : {},
      )
    ).body;
  const stats = await (who === 'link'
    ? ask(`/v2/urls/${link.id}/stats`, { interval })
    : ask('/v2/stats', { interval, top: 1000 }));
  const ofMany = (figures) => (who === 'link' ? {} : figures());
  const periodOf = ({ at }) => stats.series.findLast(({ start }) => Date.parse(start) <= at).start;
  expect({
    asked: `${who} ${query}`,
    totals: [
      stats.clicks,
      stats.bot_clicks,
      stats.unique_clicks,
      stats.scans,
      stats.clicks_without_detail,
    ],
    series: Object.fromEntries(
      stats.series.filter(({ clicks }) => clicks).map(({ start, clicks }) => [start, clicks]),
    ),
    lists: Object.values(LISTS).map((name) => counts(stats[name])),
    ...ofMany(() => ({
      utm: UTM.map((name) => counts(stats[`${name}s`])),
      top: Object.fromEntries(stats.top_urls.map(({ id, clicks }) => [id, clicks])),
      deleted: stats.deleted_link_clicks,
    })),
  }).toEqual({
    asked: `${who} ${query}`,
    totals: [
      people.length,
      matching.length - people.length,
      new Set(
        single.map(({ link, ip, text, at }) => [link.id, ip, text, Math.floor(at / DAY_MS)].join()),
      ).size,
      single.filter(({ via }) => via === 'qr').length,
      ofLinks.filter(({ pruned, bot }) => pruned && !bot).length,
    ],
    series: tally(people.map(periodOf)),
    lists: Object.keys(LISTS).map((name) => tally(people.map((visit) => visit[name]))),
    ...ofMany(() => ({
      utm: UTM.map((name) => tally(linked.flatMap((visit) => utmOf(visit.link, name) ?? []))),
      top: tally(linked.map((visit) => visit.link.id)),
      deleted: people.length - linked.length,
    })),
  });

  const listed = [];
  if (who === 'link') query.set('url_id', link.id);
  for (let page = {}; page.next_cursor !== null; query.set('cursor', page.next_cursor))
    listed.push(...(page = await ask('/v2/clicks', { limit: 1000 })).items);
  const moments = listed.map(({ time }) => Date.parse(time));
  expect(moments).toEqual(moments.toSorted((a, b) => b - a));
  expect(listed.map((click, n) => line(moments[n], click.url_id, click)).sort()).toEqual(
    matching
      .filter(({ pruned }) => !pruned)
      .map((visit) => line(visit.at, visit.link.gone ? null : visit.link.id, visit))
      .sort(),
  );
}

async function expectPlainCounts() {
  for (const question of questions(25)) await expectPlainCount(question);
}

/** A replica does its upkeep when it starts. */
async function upkeep(env, isDone) {
  const replica = await startService(env, api.db);
  await until(isDone);
  await replica.stop();
}
const isSummarised = async () =>
  (await api.db.count(
    `(SELECT day, sum(changes) FROM click_days GROUP BY 1 EXCEPT SELECT day, changes FROM day_summaries) due`,
  )) === 0;

async function notePruned() {
  const [{ oldest }] = await api.db.query(
    'SELECT extract(epoch FROM min(at)) * 1000 AS oldest FROM clicks',
  );
  visits = visits.map((visit) => ({
    ...visit,
    pruned: visit.pruned || visit.at < Number(oldest ?? Infinity),
  }));
}

test('every filter and breakdown gives a plain count, through summaries, changes, pruning and removal', async () => {
  await addVisits(1500);
  await expectPlainCounts();

  await upkeep({}, isSummarised);
  expect(await api.db.count(`day_summaries WHERE url_id = ${links[0].id}`)).toBe(5);
  await change(links[0], { user_id: null, tags: ['b'], original_url: ADDRESSES[1] });
  await change(links[1], { user_id: member.id });
  await api.delete(`/v2/urls/${links[2].id}`);
  links[2].gone = true;
  await expectPlainCounts();

  // These outdate some days' summaries.
  await addVisits(3);
  const EVENT_RETENTION_DAYS = String(Math.floor((Date.now() - START) / DAY_MS) - 2);
  const old = `clicks WHERE at < now() - interval '${EVENT_RETENTION_DAYS} days 2 minutes'`;
  await upkeep({ EVENT_RETENTION_DAYS }, async () => (await api.db.count(old)) === 0);
  await notePruned();
  expect(visits.filter(({ pruned }) => pruned).length).toBeGreaterThan(500);
  await expectPlainCounts();

  await upkeep({}, isSummarised);
  await change(links[0], { user_id: member.id });
  // A new link that gets a deleted one's id gets none of its clicks.
  await api.delete(`/v2/urls/${links[3].id}`);
  links[3].gone = true;
  const heir = { id: links[3].id, short_code: 'heir', original_url: 'https://example.com/' };
  expect((await api.post('/v2/imports/urls', [heir])).body.imported).toBe(1);
  await expectPlainCounts();

  await upkeep({}, isSummarised);
  await remove(
    'country=JP&via=qr',
    ({ pruned, bot, country, via }) => !pruned && !bot && country === 'JP' && via === 'qr',
  );
  await remove(
    `url_id=${links[0].id}&from=2026-03-29&to=2026-03-31`,
    ({ link, at }) => link === links[0] && at >= START + DAY_MS && at < START + 4 * DAY_MS,
  );
  await expectPlainCounts();
  expect(await reader.readNew()).toEqual([]);

  // With all of March pruned, its partition goes.
  const partitions = `pg_class WHERE relname IN ('clicks_2026_03', 'clicks_2026_04')`;
  expect(await api.db.count(partitions)).toBe(2);
  await upkeep(
    { EVENT_RETENTION_DAYS: String(Number(EVENT_RETENTION_DAYS) - 2) },
    async () => (await api.db.count(partitions)) === 1,
  );
  await notePruned();
  await expectPlainCounts();
}, 120_000);
