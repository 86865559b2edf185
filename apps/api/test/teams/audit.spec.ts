import { parse } from 'csv-parse/sync';
import { addPerson, PASSWORD, signIn } from '../../../../test/support/people';
import { logoOf } from '../../../../test/support/pictures';
import { times, until } from '../../../../test/support/resources';
import { runToEnd, startService } from '../../../../test/support/service';

let api, boss;
beforeAll(async () => {
  api = await startService({ ALLOW_PRIVATE_WEBHOOKS: 'true', TRUST_PROXY: '127.0.0.1' });
  boss = await addPerson(api, 'boss', 'admin');
});
beforeEach(() => api.db.query('DELETE FROM audit_log'));

const entries = async (query = '') =>
  (await api.get(`/v2/audit?limit=1000&${query}`)).body.items.reverse();
const asBoss = async (method, path, json) =>
  (await api.send(method, path, { json, ...boss.cookie })).body;

test('it says who did what, and holds no secret', async () => {
  const user = await asBoss('POST', '/v2/users', { username: '=ann', email: 'ann@example.com' });
  await asBoss('PATCH', `/v2/users/${user.id}`, { role: 'admin', email: user.email });
  const invitation = await asBoss('POST', `/v2/users/${user.id}/invitation`);
  await signIn(api, { token: invitation.token, password: PASSWORD });
  await signIn(api, { login: '=ann', password: 'a wrong password' });
  await signIn(api, { login: 'a mistyped password', password: 'x' });
  const key = await asBoss('POST', '/v2/keys', { name: 'script', user_id: user.id });
  await api.get('/v2/exports/urls', key);
  await api.get('/v2/clicks?format=csv&country=DE', key);
  await api.post(
    '/v2/imports/urls',
    [{ short_code: 'in', original_url: 'https://example.com/' }],
    key,
  );
  await api.post(
    '/v2/imports/urls?dry_run=true',
    [{ short_code: 'dry', original_url: 'https://example.com/' }],
    key,
  );
  const team = await asBoss('POST', '/v2/teams', { name: 'Sales' });
  await asBoss('PATCH', `/v2/teams/${team.id}`, { user_ids: [user.id] });
  const domain = await asBoss('POST', '/v2/domains', { base_url: 'https://go.example' });
  await asBoss('PATCH', `/v2/domains/${domain.id}`, { shared: true });
  await api.send('PUT', `/v2/domains/${domain.id}/logo`, { body: logoOf(64, 64) });
  // No link is deleted here, so nothing is sent to it.
  const hook = await asBoss('POST', '/v2/webhooks', {
    url: 'http://127.0.0.1:9/token-in-path',
    events: ['link.deleted'],
  });
  const renewed = await asBoss('POST', `/v2/webhooks/${hook.id}/secret`);
  const report = await asBoss('POST', '/v2/reports', { name: 'Spring', tag: 'a' });
  for (const [kind, { id }] of Object.entries({
    reports: report,
    webhooks: hook,
    domains: domain,
    teams: team,
    keys: key,
    users: user,
  }))
    await asBoss(
      'DELETE',
      `/v2/${kind}/${id}${kind === 'users' ? `?give_links_to=${boss.id}` : ''}`,
    );

  const all = await entries();
  expect(all.map(({ action }) => action).join(' ')).toBe(
    'user.created user.updated user.invited user.password_set sign_in sign_in.failed sign_in.failed key.created ' +
      'export export import team.created team.updated domain.created domain.updated domain.updated webhook.created ' +
      'webhook.updated report.created report.revoked webhook.deleted domain.deleted team.deleted key.revoked user.deleted',
  );
  expect(all[1]).toMatchObject({
    actor: { username: 'boss' },
    subject: { id: user.id, name: '=ann' },
  });
  expect(all[1].changes).toEqual({ role: { from: 'member', to: 'admin' } });
  expect(await entries(`action=export&user_id=${user.id}`)).toMatchObject([
    { actor: { key_name: 'script' }, subject: { name: 'links' } },
    { subject: { name: 'clicks' }, changes: { country: 'DE' } },
  ]);
  expect([
    (await entries('action=team')).length,
    (await entries('subject=SCRIPT')).length,
    await entries('to=2020-01-01'),
  ]).toEqual([3, 5, []]);

  const { text } = await api.get('/v2/audit?format=csv');
  const rows = parse(text, { bom: true, columns: true });
  expect([rows.length, rows.at(-1).subject]).toEqual([all.length, "'=ann"]);
  for (const secret of [
    PASSWORD,
    'wrong password"" ',
    'mistyped',
    'token-in-path',
    invitation.token,
    key.key,
    hook.secret,
    renewed.secret,
    report.token,
  ])
    expect(text).not.toContain(secret);
});

test('a change and its entry stand or fall together', async () => {
  const user = await api.createUser('kept');
  expect((await api.post('/v2/users', { username: 'kept', email: 'k2@example.com' })).status).toBe(
    409,
  );
  await api.db.query('ALTER TABLE audit_log ADD CONSTRAINT refuses CHECK (false) NOT VALID');
  const answers = [
    await api.patch(`/v2/users/${user.id}`, { role: 'admin' }),
    await api.post('/v2/keys', { name: 'unseen', user_id: user.id }),
    await api.get('/v2/exports/urls'),
  ];
  await api.db.query('ALTER TABLE audit_log DROP CONSTRAINT refuses');
  expect(answers.map(({ status }) => status)).toEqual([500, 500, 500]);
  expect((await api.get(`/v2/users/${user.id}`)).body.role).toBe('member');
  expect((await api.get(`/v2/keys?user_id=${user.id}`)).body.items).toEqual([]);
  expect(await entries()).toHaveLength(1);
});

test('the command line writes entries, and reads them', async () => {
  const run = async (line) =>
    (await runToEnd({ DATABASE_URL: api.db.url }, { args: line.split(' ') })).stdout;
  expect(await run('team add Ops --member boss')).toContain('Ops  1 in it');
  expect(parse(await run('audit --action team'), { bom: true, columns: true })).toMatchObject([
    { via: 'command line', action: 'team.created', subject: 'Ops' },
  ]);
});

test('a flood of failed sign-ins is cut short, and old entries go', async () => {
  for (const n of times(90, (at) => at))
    await signIn(api, { key: 'wrong' }, { 'X-Forwarded-For': `203.0.113.${n}` });
  expect(await entries()).toHaveLength(60);
  await api.db.query(`INSERT INTO audit_log (time, action, changes)
    SELECT now() - days * interval '1 day', 'export', '{}' FROM unnest('{728,732}'::int[]) days;
    INSERT INTO audit_log (action, changes) SELECT 'sign_in.failed', '{}' FROM generate_series(1, 100000)`);
  await startService({}, api.db);
  await until(async () =>
    expect(
      await api.db.query('SELECT count(*)::int FROM audit_log GROUP BY action ORDER BY action'),
    ).toEqual([{ count: 1 }, { count: 100_000 }]),
  );
});

test('deleting a person can erase their names from every table', async () => {
  const person = await addPerson(api, 'zebedee', 'editor');
  await api.patch(`/v2/users/${person.id}`, {
    username: 'zebedee-2',
    email: 'zebedee-2@example.com',
  });
  const key = await api.created('/v2/keys', { name: "zebedee's laptop", user_id: person.id });
  const { body: link } = await api.post('/v2/urls', { original_url: 'https://example.com/' }, key);
  const others = await api.createLink();
  await api.patch(`/v2/urls/${others.id}`, { title: 'edited' }, key);
  await signIn(api, { login: 'zebedee-2', password: 'wrong' });
  expect(
    (await api.delete(`/v2/users/${person.id}?give_links_to=${boss.id}&erase=true`)).status,
  ).toBe(204);

  const tables = await api.db.query(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  for (const { tablename } of tables)
    expect(
      await api.db.query(`SELECT t::text FROM ${tablename} t WHERE t::text LIKE '%zebedee%'`),
    ).toEqual([]);
  expect((await api.get(`/v2/urls/${link.id}/history`)).body.items.at(-1).actor).toEqual({
    user_id: person.id,
    username: null,
    key_name: null,
  });
});
