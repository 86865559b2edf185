import { GERMANY } from '../../../../test/support/client';
import { addPerson } from '../../../../test/support/people';
import { times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

let api, ann, shown;
beforeAll(async () => {
  api = await startService({ TRUST_PROXY: '127.0.0.1', LOG_LEVEL: 'debug' });
  ann = await addPerson(api, 'ann', 'editor');
  await api.createDomain('acme.example', { name: 'Acme', color: '0a4d8c' });
  const acme = { domain: 'acme.example', tags: ['acme'] };
  shown = await api.createLink({
    ...acme,
    short_code: 'a',
    user_id: ann.id,
    original_url: 'https://example.com/?utm_source=open',
  });
  await api.createLink({
    ...acme,
    short_code: 'b',
    max_visits: 99,
    original_url: 'https://example.com/guarded?utm_source=guarded',
  });
  await api.createLink({ short_code: 'c', tags: ['rival'], title: 'rival' });
  for (const code of 'aab')
    await api.visit(code, { Host: 'acme.example', 'X-Forwarded-For': GERMANY });
  await api.visit('c');
});

const share = async (fields, options = ann.cookie) =>
  (await api.post('/v2/reports', { name: 'Spring', tag: 'acme', ...fields }, options)).body;
const read = ({ token }, query = '') =>
  api.get(`/v2/reports/shared/stats?${query}`, {
    key: null,
    headers: { Authorization: `Bearer ${token}` },
  });

test('a report shows its links alone, and parameters only narrow it', async () => {
  const report = await share();
  const { body, text } = await read(report, 'compare=previous');
  expect(body).toMatchObject({
    clicks: 3,
    report: { name: 'Spring', domain: { name: 'Acme', color: '0a4d8c' } },
  });
  expect(text + (await read(report, 'format=csv')).text).not.toMatch(/rival|guarded/);
  const clicks = async (query) => (await read(report, query)).body.clicks;
  const queries = [
    'country=DE',
    'utm_source=open',
    'tag=rival',
    'domain=localhost',
    'utm_source=guarded',
  ];
  expect(await Promise.all(queries.map(clicks))).toEqual([3, 2, 0, 0, 0]);

  expect((await read(await share({ tag: null, url_id: shown.id }))).body.clicks).toBe(2);
  expect((await read(await share({ tag: null, domain: 'localhost' }))).body.clicks).toBe(1);
});

test('its token is stored as a digest, and is in no list and no log', async () => {
  const report = await share();
  expect(new URL(report.url).hash).toBe(`#/report/${report.token}`);
  const { headers } = await read(report);
  await until(() => expect(api.stdout).toContain('reports/shared'));
  const stored = await api.db.query(
    'SELECT r::text FROM reports r UNION ALL SELECT a::text FROM audit_log a',
  );
  expect(JSON.stringify(stored) + api.stdout + (await api.get('/v2/reports')).text).not.toContain(
    report.token.slice(3),
  );
  expect(headers['cache-control']).toBe('no-store');
  for (const token of ['', 'wr_x', api.key]) expect((await read({ token })).status).toBe(401);
});

test('it shows no more than its maker may see at that moment', async () => {
  const bob = await addPerson(api, 'bob', 'editor');
  const report = await share({}, bob.cookie);
  const after = async (changes) => {
    await api.patch(`/v2/users/${bob.id}`, changes);
    const { body, status } = await read(report);
    return body.clicks ?? status;
  };
  expect([
    await after({}),
    await after({ role: 'member' }),
    await after({ disabled: true }),
  ]).toEqual([3, 0, 401]);
});

test('it ends when it is revoked, expires, or loses its key or its link', async () => {
  const key = await api.created('/v2/keys', { name: 'k', admin: true });
  const link = await api.createLink();
  const reports = [
    await share(),
    await share({ expires_at: '2100-01-01T00:00:00Z' }),
    await share({}, key),
    await share({ tag: null, url_id: link.id }),
  ];
  const statuses = () => Promise.all(reports.map(async (report) => (await read(report)).status));
  expect(await statuses()).toEqual([200, 200, 200, 200]);
  await api.delete(`/v2/reports/${reports[0].id}`, ann.cookie);
  await api.db.query(`UPDATE reports SET expires_at = '2020-01-01' WHERE id = $1`, [reports[1].id]);
  await api.delete(`/v2/keys/${key.id}`);
  await api.delete(`/v2/urls/${link.id}`);
  expect(await statuses()).toEqual([401, 401, 401, 401]);
});

test('each has a rate limit of its own', async () => {
  const [busy, quiet] = [await share(), await share()];
  // A range that is refused is counted too, and costs no query.
  await Promise.all(times(120, () => read(busy, 'from=2030-01-02&to=2030-01-01')));
  const refused = await read(busy);
  expect([
    refused.status,
    Number(refused.headers['retry-after']) > 0,
    (await read(quiet)).status,
  ]).toEqual([429, true, 200]);
});

test.each([
  { tag: null },
  { domain: 'localhost' },
  { name: '' },
  { expires_at: '2020-01-01T00:00:00Z' },
  { tag: null, domain: 'no.example' },
])('a report with %j is refused', async (fields) => expect((await share(fields)).status).toBe(422));
