import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { BROWSER, PHONE } from '../../../../test/support/client';
import { logoOf } from '../../../../test/support/pictures';
import { startService } from '../../../../test/support/service';

const ENV = { BASE_URL: 'https://short.example' };
const HOSTS = ['short.example', 'a.example', 'b.example', 'c.example'];

const word = fc
  .string({ unit: fc.constantFrom(...'aB =+@\'",;|[é夏😀#'), minLength: 1, maxLength: 8 })
  .filter((text) => text.trim() === text);
const address = fc
  .constantFrom('/', '/a?b=c,d;', '/é#=x', '/p?utm_source=s')
  .map((end) => `https://example.com${end}`);
const timeIn = (year) => fc.nat(1e9).map((ms) => new Date(Date.UTC(year) + ms).toISOString());
const seldom = (value) => fc.constantFrom(undefined, undefined, undefined, undefined, value);
const some = (fields) => fc.record(fields, { requiredKeys: [] });

const settings = some({
  ...{
    root_url: address,
    not_found_url: address,
    gone_url: address,
    name: word,
    color: fc.constant('0a4d8c'),
  },
  ...{ ignore_case: fc.boolean(), shared: fc.boolean(), logo: fc.constant(true) },
});
const link = some({
  ...{
    original_url: address,
    title: word,
    tags: fc.array(word, { maxLength: 3 }),
    is_active: seldom(false),
    archived: seldom(true),
  },
  ...{
    starts_at: timeIn(2020),
    expires_at: timeIn(2040),
    max_visits: fc.integer({ min: 5, max: 9 }),
    confirm: seldom(true),
  },
  ...{
    forward_query: fc.boolean(),
    forward_path: fc.boolean(),
    redirect_status: fc.constantFrom(301, 307, 308),
  },
  rules: fc.array(fc.record({ when: fc.constant({ percent: 10 }), url: address }), {
    maxLength: 2,
  }),
  ...{
    domain: fc.constantFrom(...HOSTS.slice(0, 3)),
    user_id: fc.constant(1),
    team_id: fc.constant(1),
    aliases: fc.constant(true),
  },
  password: seldom('secret'),
});

const exportOf = async (api) => (await api.get('/v2/exports/urls')).bytes;
const bring = async (api, file, query = 'create_domains=true') =>
  (await api.send('POST', `/v2/imports/urls?${query}`, { body: file })).body;

async function stateOf(api) {
  const items = async (path) => (await api.get(path)).body.items;
  const without = (names, all) =>
    all.map((each) =>
      Object.fromEntries(Object.entries(each).filter(([name]) => !names.includes(name))),
    );
  const { series, top_urls, countries, devices, scans } = (await api.get('/v2/stats?top=100')).body;
  return {
    figures: { series, top_urls, countries, devices, scans },
    clicks: without(['id'], await items('/v2/clicks?limit=1000'))
      .map((click) => JSON.stringify(click))
      .sort(),
    links: [...(await items('/v2/urls')), ...(await items('/v2/urls?archived=true'))],
    hidden: await api.db.query('SELECT password_hash, was_active FROM urls ORDER BY id'),
    domains: without(['id', 'created_at'], await items('/v2/domains')).sort((a, b) =>
      a.host.localeCompare(b.host),
    ),
  };
}

test('links with every field, their domains and their clicks are the same in an empty installation', async () => {
  const moved = [];
  await fc.assert(
    fc.asyncProperty(
      fc.tuple(...HOSTS.map(() => settings)),
      fc.array(link, { minLength: 20, maxLength: 30 }),
      async (domains, links) => {
        const [from, to] = await Promise.all([startService(ENV), startService(ENV)]);
        await from.createUser('=ann');
        await from.created('/v2/teams', { name: '+Sales' });
        for (const [at, { logo, ...fields }] of domains.entries()) {
          const { id } = at === 0 ? { id: 1 } : await from.createDomain(HOSTS[at]);
          expect((await from.patch(`/v2/domains/${id}`, fields)).status).toBe(200);
          if (logo) await from.send('PUT', `/v2/domains/${id}/logo`, { body: logoOf(32 + at, 32) });
        }
        for (const [at, fields] of links.entries()) {
          const { domain } = await from.createLink({
            ...fields,
            short_code: `é${at}`,
            aliases: fields.aliases && [`a,${at}`],
          });
          for (const agent of [BROWSER, PHONE, 'curl/8'].slice(at % 4))
            await from.visit(`%C3%A9${at}${at % 2 ? '?_qr' : ''}`, {
              Host: domain,
              'User-Agent': agent,
            });
        }
        const before = await stateOf(from);
        expect(await bring(to, await exportOf(from))).toMatchObject({
          imported: links.length,
          problems: [],
          ignored_columns: [],
        });
        await to.send('POST', '/v2/imports/clicks', {
          body: (await from.get('/v2/clicks?format=csv')).bytes,
        });
        expect(await stateOf(to)).toEqual(before);
        expect(await bring(to, await exportOf(from), 'update=true')).toMatchObject({
          skipped: links.length,
          problems: [],
        });
        moved.push(...before.clicks);
      },
    ),
    { seed: 7, numRuns: 2, unbiased: true, endOnFailure: true },
  );
  expect(moved.length).toBeGreaterThan(10);
});

test("a domain that is here gets the file's settings, or the answer says why not", async () => {
  const [from, to] = await Promise.all([startService(ENV), startService(ENV)]);
  await from.createDomain('a.example', { name: 'There', gone_url: 'https://example.com/' });
  await to.createDomain('a.example', { name: 'Here' });
  const file = await exportOf(from);
  const after = async (query) => [
    (await bring(to, file, query)).problems[0]?.message,
    (await to.get('/v2/domains')).body.items[0],
  ];
  expect(await after('')).toMatchObject([
    expect.stringContaining("file's gone_url, name"),
    { gone_url: null },
  ]);
  expect(await after('create_domains=true')).toMatchObject([
    expect.stringContaining("file's name"),
    { name: 'Here', gone_url: 'https://example.com/' },
  ]);
  expect(await after('create_domains=true&update=true')).toMatchObject([
    undefined,
    { name: 'There' },
  ]);

  await from.createLink();
  expect(parse(await exportOf(from), { bom: true, columns: true })).toMatchObject([
    { id: '1', other_domains: expect.stringContaining('There') },
  ]);
});
