import { parse } from 'csv-parse/sync';
import { addPerson } from '../../../../test/support/people';
import { times } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

let api, ann, bob, cyd, sales, support;
beforeAll(async () => {
  api = await startService();
  [ann, bob, cyd] = await Promise.all(['ann', 'bob', 'cyd'].map((name) => addPerson(api, name)));
  sales = await api.created('/v2/teams', { name: 'Sales', user_ids: [ann.id, bob.id] });
  support = await api.created('/v2/teams', { name: 'Support', user_ids: [cyd.id] });
});
beforeEach(() => api.db.query('DELETE FROM urls'));

const make = (who, fields) =>
  api.post('/v2/urls', { original_url: 'https://example.com/', ...fields }, who.cookie);
const read = async (who, path) => (await api.get(path, who.cookie)).body;
const codes = async (who, query = '') =>
  (await read(who, `/v2/urls?${query}`)).items.map((link) => link.short_code).sort();

test("a team's links show wherever links do, and nobody's other links", async () => {
  const links = [
    [ann, { short_code: 'deck', team_id: sales.id, tags: ['pitch'] }],
    [ann, { short_code: 'diary', tags: ['mine'] }],
    [bob, { short_code: 'own' }],
    [cyd, { short_code: 'desk', team_id: support.id, tags: ['help'] }],
  ];
  for (const [who, fields] of links) {
    await make(who, fields);
    await api.visit(fields.short_code);
  }
  for (const query of ['', 'sort=clicks', 'state=running', 'q=example'])
    expect(await codes(bob, query)).toEqual(['deck', 'own']);
  expect(await codes(bob, `team_id=${sales.id}`)).toEqual(['deck']);
  for (const query of [
    `team_id=${support.id}`,
    'q=desk',
    'q=diary',
    'tag=help',
    `user_id=${cyd.id}`,
  ])
    expect(await codes(bob, query)).toEqual([]);
  expect((await read(bob, '/v2/tags')).items).toEqual([{ name: 'pitch', count: 1 }]);
  expect((await read(bob, '/urls')).map((link) => link.short_code)).toEqual(['deck', 'own']);
  const clicks = async (query) => (await read(bob, `/v2/stats?${query}`)).clicks;
  expect([
    await clicks(''),
    await clicks(`team_id=${sales.id}`),
    await clicks(`team_id=${support.id}`),
  ]).toEqual([2, 1, 0]);
  expect((await read(bob, '/v2/clicks')).items).toHaveLength(2);
  expect(await read(bob, '/events?event_type=redirect')).toHaveLength(2);
  expect((await read(bob, '/v2/teams')).items).toEqual([sales]);
  const rows = parse((await api.get('/v2/exports/urls', bob.cookie)).text, {
    bom: true,
    columns: true,
  });
  expect(rows.map((row) => [row.short_code, row.team])).toEqual([
    ['deck', 'Sales'],
    ['own', ''],
  ]);
});

test("a member puts links only in their own teams, and cannot tell another's from none", async () => {
  const { body: link } = await make(ann, { team_id: sales.id });
  const answersFor = async (team_id) =>
    (
      await Promise.all([
        make(bob, { team_id }),
        api.post(
          '/v2/urls/batch',
          { links: [{ original_url: link.original_url, team_id }] },
          bob.cookie,
        ),
        api.patch(`/v2/urls/${link.id}`, { team_id }, bob.cookie),
        api.post('/v2/urls/bulk', { ids: [link.id], action: 'move', team_id }, bob.cookie),
      ])
    ).map(({ status, body }) => [status, body.detail]);
  const refusals = await answersFor(support.id);
  expect(refusals.map(([status]) => status)).toEqual([403, 403, 403, 403]);
  expect(await answersFor(99_999)).toEqual(refusals);
  expect((await api.patch(`/v2/urls/${link.id}`, { team_id: 99_999 })).body.errors).toEqual({
    team_id: 'is not a team',
  });
  expect((await api.patch(`/v2/urls/${link.id}`, { user_id: bob.id }, bob.cookie)).status).toBe(
    403,
  );
  expect(
    (await api.patch(`/v2/urls/${link.id}`, { title: 'by bob' }, bob.cookie)).body,
  ).toMatchObject({ user_id: ann.id, team_id: sales.id });
});

test('what was done to a link in another team stays out of its history', async () => {
  const { body: link } = await make(cyd, { team_id: support.id, title: 'for support' });
  await api.patch(`/v2/urls/${link.id}`, { title: 'still for support' }, cyd.cookie);
  await api.patch(`/v2/urls/${link.id}`, { team_id: sales.id, title: 'for sales' });
  const { text } = await api.get(`/v2/urls/${link.id}/history`, bob.cookie);
  expect(text).toContain('for sales');
  expect(text + (await api.get('/events', bob.cookie)).text).not.toContain('for support');
});

test('leaving a team counts at once, and deleting it leaves its links with their owners', async () => {
  const team = await api.created('/v2/teams', {
    name: 'Brief',
    user_ids: [ann.id, bob.id, cyd.id],
  });
  const { body: link } = await make(ann, { short_code: 'brief', team_id: team.id });
  await api.patch(`/v2/teams/${team.id}`, { user_ids: [ann.id, bob.id] });
  expect([await codes(bob), await codes(cyd)]).toEqual([['brief'], []]);
  await api.delete(`/v2/teams/${team.id}`);
  expect([await codes(ann), await codes(bob)]).toEqual([['brief'], []]);
  expect([(await read(ann, `/v2/urls/${link.id}`)).team_id, await api.leadsTo('brief')]).toEqual([
    null,
    link.original_url,
  ]);
});

test('links that are made while their team is deleted are refused or left with no team', async () => {
  const { id: team_id } = await api.created('/v2/teams', { name: 'Doomed', user_ids: [ann.id] });
  const answers = await Promise.all(
    times(21, (n) => (n === 10 ? api.delete(`/v2/teams/${team_id}`) : make(ann, { team_id }))),
  );
  expect(answers.filter(({ status }) => ![201, 204, 403, 422].includes(status))).toEqual([]);
  expect(await api.db.query('SELECT FROM urls WHERE team_id IS NOT NULL')).toEqual([]);
});

test.each([
  [{ name: 'Sales' }, 409],
  [{ name: ' ' }, 422],
  [{ name: 'a\0b' }, 422],
  [{ name: 'x', user_ids: [987_654] }, 422],
  [{ name: 'x', user_ids: '1' }, 422],
])('the team %j is refused, and nothing is left of it', async (team, status) => {
  expect((await api.post('/v2/teams', team)).status).toBe(status);
  expect((await api.get('/v2/teams')).body.items).toEqual([support, sales]);
});

test('the export carries teams and shared domains into another installation', async () => {
  await api.createDomain('staff.example', { shared: true });
  await make(ann, { short_code: 'deck', domain: 'staff.example', team_id: sales.id });
  const other = await startService();
  const report = await other.upload(
    '/v2/imports/urls?create_domains=true',
    (await api.get('/v2/exports/urls')).bytes,
  );
  expect(report.body.imported).toBe(1);
  const first = async (path) => (await other.get(path)).body.items[0];
  expect(await first('/v2/teams')).toMatchObject({
    name: 'Sales',
    id: (await first('/v2/urls')).team_id,
  });
  expect(await first('/v2/domains')).toMatchObject({ host: 'staff.example', shared: true });

  const file =
    'short_code,original_url,team,password_hash\nours,https://example.com/,Sales,\ntheirs,https://example.com/,Support,';
  const { text } = await api.send('POST', '/v2/imports/urls', {
    body: file,
    ...bob.cookie,
    headers: { ...bob.cookie.headers, 'Content-Type': 'text/csv' },
  });
  expect(text).toContain('Imported without its team');
  expect([await codes(ann), await codes(cyd)]).toEqual([['deck', 'ours'], ['deck']]);
});

describe('a shared domain', () => {
  const domain = 'go.example';
  beforeAll(() => api.createDomain(domain, { shared: true }));

  test('shows its open links and their owners to every member, who cannot change them', async () => {
    const { body: link } = await make(ann, {
      short_code: 'handbook',
      domain,
      tags: ['hr'],
      team_id: sales.id,
    });
    for (const guard of [{ password: 'p' }, { max_visits: 5 }, { confirm: true }])
      await make(ann, { domain, ...guard });
    await make(ann, { short_code: 'elsewhere' });
    expect((await read(cyd, '/v2/urls')).items).toMatchObject([
      { short_code: 'handbook', owner: { username: 'ann' } },
    ]);
    expect(await codes(cyd, 'q=handb')).toEqual(['handbook']);
    const answers = await Promise.all([
      api.patch(`/v2/urls/${link.id}`, { title: 'x' }, cyd.cookie),
      api.put(`/urls/${link.id}`, { title: 'x' }, cyd.cookie),
      api.delete(`/v2/urls/${link.id}`, cyd.cookie),
      api.delete(`/urls/${link.id}`, cyd.cookie),
      api.post('/v2/urls/bulk', { ids: [link.id], action: 'delete' }, cyd.cookie),
      api.patch(`/rest/v3/short-urls/handbook?domain=${domain}`, { title: 'x' }, cyd.cookie),
      api.delete(`/rest/v3/short-urls/handbook?domain=${domain}`, cyd.cookie),
      api.patch('/v2/tags/hr', { name: 'x' }, cyd.cookie),
      api.delete('/v2/tags/hr', cyd.cookie),
      api.post('/events', { url_id: link.id, user_id: cyd.id, event_type: 'x' }, cyd.cookie),
    ]);
    expect(answers.map(({ status }) => [403, 404].includes(status) || status)).toEqual(
      answers.map(() => true),
    );
    expect(await read(ann, `/v2/urls/${link.id}`)).toEqual(link);
    expect((await api.get(`/v2/urls/${link.id}/history`, cyd.cookie)).text).not.toContain(
      'created',
    );
  });

  test('offers to make an unknown code, which stays text', async () => {
    const pageOf = async (path, Host) =>
      (await api.visit(path, { Host, Accept: 'text/html' })).text;
    expect(await pageOf('wiki', domain)).toMatch(
      /href="[^"]*\/app#\/\?code=wiki&[^"]*on=go\.example"/,
    );
    expect(await pageOf('wiki', 'localhost')).not.toContain('code=');
    expect(await pageOf('%22%3E%3Cb%3E', domain)).not.toContain('<b>');
  });
});
