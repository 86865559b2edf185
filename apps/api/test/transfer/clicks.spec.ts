import { writeFileSync } from 'node:fs';
import { counts, GERMANY, PHONE } from '../../../../test/support/client';
import { tempFolder, times, until } from '../../../../test/support/resources';
import { runToEnd, startService } from '../../../../test/support/service';

let api;
beforeAll(async () => void (api = await startService()));

const FIREFOX = 'Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0';
const RANGE = 'from=2024-06-01&to=2024-06-30';
const importFile = async (file, query = '') =>
  (await api.upload(`/v2/imports/clicks?${query}`, file)).body;
const statsOf = async ({ id }) => (await api.get(`/v2/urls/${id}/stats?${RANGE}`)).body;
const totalsOf = async ({ id }) => {
  const { clicks, bot_clicks } = (await api.get(`/v2/urls/${id}`)).body;
  return [clicks, bot_clicks];
};

/** Each holds two clicks from a German phone in one second, one from a French desk, and a bot's. */
const FILES = {
  'a YOURLS dump': [
    'yourls',
    (
      code,
    ) => `INSERT INTO \`my_url\` VALUES ('${code}','https://example.com/','','2024-01-01 00:00:00','',4);
      INSERT INTO \`my_log\` VALUES
      (1,'2024-06-03 08:00:00','${code}','https://www.paper.example/a','${PHONE}','192.0.2.1','DE'),
      (2,'2024-06-03 08:00:00','${code}','https://www.paper.example/a','${PHONE}','192.0.2.1','DE'),
      (3,'2024-06-04 09:00:00','${code}','direct','${FIREFOX}','192.0.2.2','FR'),
      (4,'2024-06-04 10:00:00','${code}','direct','Googlebot/2.1','192.0.2.3','');`,
  ],
  "Shlink's API answer": [
    'shlink',
    (code) => {
      const visit = (date, referer, userAgent, countryCode) => ({
        ...{
          referer,
          date,
          userAgent,
          potentialBot: !countryCode,
          visitedUrl: `https://old.example/${code}?x=1`,
        },
        visitLocation: countryCode ? { countryCode, countryName: 'Anywhere' } : null,
      });
      const data = [
        ...times(2, () =>
          visit('2024-06-03T10:00:00+02:00', 'https://paper.example/a', PHONE, 'DE'),
        ),
        visit('2024-06-04T11:00:00+02:00', '', FIREFOX, 'FR'),
        visit('2024-06-04T12:00:00+02:00', '', FIREFOX),
      ];
      return JSON.stringify({ visits: { data, pagination: { currentPage: 1 } } });
    },
  ],
  "Shlink's CSV": [
    'shlink',
    (code) => `date,potentialBot,userAgent,browser,os,referer,country,city,visitedUrl
      ${`2024-06-03T08:00:00+00:00,false,"${PHONE}",Safari,iOS,paper.example,Germany,Bonn,https://old.example/${code}\n`.repeat(2)}
      2024-06-04T09:00:00+00:00,false,"${FIREFOX}",Firefox,Linux,Direct,France,Unknown,https://old.example/${code}
      2024-06-04T10:00:00+00:00,true,,Others,Others,Direct,Unknown,Unknown,https://old.example/${code}`,
  ],
  'a sheet': [
    'sheet',
    (code) => `Code;Time;Referrer;User agent;IP;Country
      ${`${code};3.6.2024 08:00;paper.example/a;"${PHONE}";${GERMANY};\n`.repeat(2)}
      ${code};4.6.2024 09:00;;"${FIREFOX}";;fr
      ${code};4.6.2024 10:00;;curl/8;;`,
  ],
};

test.each(Object.entries(FILES))(
  '%s gives its clicks, and no file of them adds more',
  async (_, [format, fileFor]) => {
    const link = await api.createLink();
    const file = fileFor(link.short_code);
    expect(await importFile(file, 'dry_run=true')).toMatchObject({ imported: 4 });
    expect(await importFile(file)).toMatchObject({
      format,
      read: 4,
      imported: 4,
      skipped: 0,
      problems: [],
    });
    for (const [, other] of Object.values(FILES))
      expect(await importFile(other(link.short_code))).toMatchObject({ imported: 0, skipped: 4 });

    const stats = await statsOf(link);
    // Without an address, nothing says that the two were one person.
    expect(stats).toMatchObject({
      clicks: 3,
      bot_clicks: 1,
      unique_clicks: format === 'shlink' ? 3 : 2,
      clicks_without_detail: 0,
    });
    expect([stats.countries, stats.referrers, stats.devices].map(counts)).toEqual([
      { DE: 2, FR: 1 },
      { 'paper.example': 2, Direct: 1 },
      { Phone: 2, Desktop: 1 },
    ]);
    expect(await totalsOf(link)).toEqual([3, 1]);
    expect((await api.get(`/events?url_id=${link.id}&event_type=redirect`)).body).toMatchObject(
      times(4, () => ({ details: { short_code: link.short_code } })),
    );
  },
);

test('a total that was imported rises only by what it cannot hold', async () => {
  await api.upload('/v2/imports/urls', 'code,url,clicks\nheld,https://example.com/,3');
  const [link] = (await api.get('/v2/urls?short_code=held')).body.items;
  await api.visit('held');
  await until(async () => (await totalsOf(link))[0] === 4);
  const file = (clicks) => `code,time\n${'held,2024-06-05\n'.repeat(clicks)}`;
  await importFile(file(3));
  expect(await totalsOf(link)).toEqual([4, 0]);
  expect(await importFile(file(5))).toMatchObject({ imported: 2, skipped: 3 });
  expect([await totalsOf(link), counts((await statsOf(link)).referrers)]).toEqual([
    [6, 0],
    { Unknown: 5 },
  ]);
});

test('a second run adds nothing after retention has pruned the first', async () => {
  const link = await api.createLink();
  const file = FILES['a sheet'][1](link.short_code).replaceAll('2024', '2014');
  await importFile(file);
  const pruner = await startService(
    { EVENT_RETENTION_DAYS: String(Math.floor((Date.now() - Date.UTC(2015, 0)) / 864e5)) },
    api.db,
  );
  await until(async () => (await api.db.count(`clicks WHERE at < '2015-01-01'`)) === 0);
  await pruner.stop();
  expect([await importFile(file), await totalsOf(link)]).toMatchObject([
    { imported: 0, skipped: 4 },
    [3, 1],
  ]);
});

test('a row names its link by address, by code on the domain that is asked for, or not at all', async () => {
  const { host } = await api.createDomain(undefined, { ignore_case: true });
  const links = [
    await api.createLink({ short_code: 'Twin' }),
    await api.createLink({ short_code: 'Twin', domain: host }),
    await api.createLink(),
  ];
  const codes = [
    links[0].short_url,
    `https://${host}/twin?_qr`,
    'TWIN',
    'https://old.example/Twin',
    '',
    'nowhere',
    'nul\0',
  ];
  const rows = codes.map((code, n) => ({ code, time: `2024-06-1${n}` }));
  const late = [
    { time: '2023-01-01', country: 'Atlantis' },
    { time: '2999-01-01' },
    { time: 'soon' },
    { code: 'Twin' },
  ];
  const { body } = await api.post(`/v2/imports/clicks?domain=${host}&url_id=${links[2].id}`, [
    ...rows,
    ...late,
  ]);
  expect(body.problems.map(({ message }) => message)).toEqual([
    ...times(2, () =>
      expect.stringMatching(/^There is no link "n.*" on .* Import links before their clicks$/s),
    ),
    'Imported without its country: "Atlantis" is no ISO code or English name',
    'time must not be in the future',
    expect.stringMatching(/^time must be a date/),
    'time is required',
  ]);
  expect(await Promise.all(links.map(statsOf))).toMatchObject([
    { clicks: 1 },
    { clicks: 3, scans: 1 },
    { clicks: 1 },
  ]);
  expect((await importFile('time\n2024-06-01')).detail).toMatch(/column named code/);
  expect((await api.post('/v2/imports/urls?url_id=1', [])).body.errors).toEqual({
    url_id: 'is only for clicks',
  });
});

test("a member adds clicks to no one else's links", async () => {
  const [link, user] = [await api.createLink(), await api.createUser()];
  const { key } = await api.created('/v2/keys', { name: 'k', user_id: user.id });
  const own = await api.createLink({ user_id: user.id });
  const rows = [link, own].map(({ short_code }) => ({ code: short_code, time: '2024-06-01' }));
  expect((await api.post('/v2/imports/clicks', rows, { key })).body).toMatchObject({
    imported: 1,
    problems: [{}],
  });
  expect((await api.post(`/v2/imports/clicks?url_id=${link.id}`, rows, { key })).status).toBe(404);
  expect([await totalsOf(link), await totalsOf(own)]).toEqual([
    [0, 0],
    [1, 0],
  ]);
});

test('the command imports clicks for the link that it is given', async () => {
  const [link, file] = [await api.createLink(), `${tempFolder()}/visits.csv`];
  writeFileSync(file, `date,browser,os\n${'2024-06-01 10:00,Firefox,Others\n'.repeat(1200)}`);
  const run = await runToEnd(
    { DATABASE_URL: api.db.url },
    { args: ['import', 'clicks', file, '--url-id', String(link.id)] },
  );
  expect([run.ending, run.stdout]).toEqual([
    0,
    expect.stringContaining('Imported: 1200. Already there: 0.'),
  ]);
  expect(await statsOf(link)).toMatchObject({
    browsers: [{ name: 'Firefox', clicks: 1200 }],
    systems: [{ name: 'Unknown' }],
  });
});

test("one date that can be read only one way settles the file's others", async () => {
  const link = await api.createLink();
  const rows = ['25/06/2024 10:00', '01/06/2024 10:00'].map((time) => `${time},${link.short_code}`);
  expect(await importFile(['time,code', ...rows].join('\n'))).toMatchObject({ imported: 2 });
  expect((await statsOf(link)).clicks).toBe(2);
});
