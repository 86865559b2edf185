import { times } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';
import { until } from '../../../../test/support/until';

let api;
beforeAll(async () => void (api = await startService()));

const original_url = 'https://example.com/';
const batch = (links, key, through = api) =>
  through.post(
    '/v2/urls/batch',
    { links: links.map((link) => link && { original_url, ...link }) },
    { headers: key && { 'Idempotency-Key': key } },
  );

test('makes a thousand links in their order, each with its event', async () => {
  const { status, body } = await batch(
    times(1000, (n) => ({
      title: `n${n}`,
      tags: ['thousand'],
      short_code: n % 2 ? `k${n}` : null,
    })),
  );
  expect([status, body.items.map(({ title }) => title)]).toEqual([
    201,
    times(1000, (n) => `n${n}`),
  ]);
  expect(body.items[999]).toEqual((await api.get(`/v2/urls/${body.items[999].id}`)).body);
  await until(async () =>
    expect(
      await api.db.count(
        `events WHERE event_type = 'created' AND url_id = ANY('{${body.items.map(({ id }) => id)}}')`,
      ),
    ).toBe(1000),
  );
  expect((await batch(times(1001, () => ({})))).body.errors).toEqual({
    links: 'must have at most 1000 entries',
  });
  expect((await batch([])).status).toBe(422);
});

test('makes nothing if any entry is bad, and names each by its index', async () => {
  await api.createLink({ short_code: 'there' });
  const own = (code) => `http://localhost:${api.port}/${code}`;
  const before = await api.db.count('urls');
  const { status, body } = await batch([
    { short_code: 'twice' },
    { original_url: 'nowhere', colour: 1 },
    { short_code: 'there' },
    { aliases: ['twice'] },
    null,
    { user_id: 999 },
    { domain: 'unlisted.example' },
    { starts_at: '2031-01-01T00:00:00Z', expires_at: '2030-01-01T00:00:00Z' },
    {},
  ]);
  expect([status, Object.keys(body.errors)]).toEqual([
    422,
    [
      '1.original_url',
      '1.colour',
      '2.short_code',
      '3.aliases',
      '4',
      '5.user_id',
      '6.domain',
      '7.expires_at',
    ].map((name) => `links.${name}`),
  ]);
  expect(await batch([{}, { short_code: 'there' }])).toMatchObject({
    status: 409,
    body: { code: 'taken' },
  });
  expect(await api.db.count('urls')).toBe(before);

  const home = await api.createDomain();
  const loop = await batch([
    { short_code: 'x', domain: home.host, original_url: `${home.base_url}/y` },
    { aliases: ['y'], domain: home.host, original_url: `${home.base_url}/x` },
    { original_url: own('private') },
  ]);
  expect(loop.body.errors).toEqual({
    'links.1.original_url': expect.stringContaining('lead back'),
    'links.2.original_url': expect.stringContaining('private'),
  });
});

test('a repeat gets the same links, also when both arrive at once', async () => {
  const links = [
    { short_code: 'once' },
    { password: 'open sesame' },
    { title: 'r', reuse: true, original_url: `${original_url}r` },
  ];
  const [first, second] = await Promise.all(times(2, () => batch([...links, links[2]], 'key')));
  expect([second.status, second.body]).toEqual([201, first.body]);
  expect(first.body.items[3].id).toBe(first.body.items[2].id);
  for (const other of [links, [links[0], { password: 'other' }, links[2], links[2]]])
    expect((await batch(other, 'key')).body.code).toBe('idempotency_conflict');
});

test('codes follow the settings, and grow once they run out', async () => {
  const tight = await startService({ CODE_LENGTH: '4', CODE_ALPHABET: 'xy' });
  expect((await tight.createLink()).short_code).toMatch(/^[xy]{4}$/);
  await Promise.all([
    ...times(60, () => tight.createLink()),
    batch(
      times(200, () => ({})),
      undefined,
      tight,
    ),
    tight.upload('/v2/imports/urls', `url\n${times(300, (n) => `${original_url}${n}\n`).join('')}`),
  ]);
  expect([
    await tight.db.count('urls'),
    await tight.db.count(`urls WHERE short_code ~ '^[xy]{4,}$'`),
  ]).toEqual([561, 561]);
  await until(() =>
    expect(tight.stdout.match(/Codes of 4 characters are running out/g)).toHaveLength(1),
  );
});
