import { addPerson, cookieFrom, PASSWORD, signIn } from '../../../../test/support/people';
import { describeWith } from '../../../../test/support/programs';
import { caching, startReplicas } from '../../../../test/support/replicas';
import { times, until } from '../../../../test/support/resources';
import { KEY, startService } from '../../../../test/support/service';

const BASE_URL = 'https://short.example';
let api;
beforeAll(async () => void (api = await startService({ BASE_URL })));
const statusOf = async (options, service = api) => (await service.get('/v2/me', options)).status;

test('an invitation works once, for seven days, and ends earlier sign-ins', async () => {
  const user = await addPerson(api, 'invited');
  const invite = () => api.created(`/v2/users/${user.id}/invitation`);
  const accept = async ({ token }, password = 'the new password') =>
    (await signIn(api, { token, password })).status;
  const [replaced, invitation] = [await invite(), await invite()];
  expect(invitation.url).toBe(`${BASE_URL}/app#/invitation/${invitation.token}`);
  expect(Math.round((Date.parse(invitation.expires_at) - Date.now()) / 3_600_000)).toBe(7 * 24);
  expect([
    await accept(replaced),
    await accept(invitation, 'short'),
    await statusOf(user.cookie),
  ]).toEqual([401, 422, 200]);
  expect((await Promise.all(times(3, () => accept(invitation)))).sort()).toEqual([200, 401, 401]);
  expect([
    await statusOf(user.cookie),
    (await signIn(api, { login: 'INVITED@example.com', password: 'the new password' })).status,
  ]).toEqual([401, 200]);

  const late = await invite();
  await api.db.query(`UPDATE users SET invitation_expires_at = timezone('UTC', now())`);
  expect(await accept(late)).toBe(401);
  const stored = JSON.stringify(
    await api.db.query(
      'SELECT users::text FROM users UNION ALL SELECT sessions::text FROM sessions',
    ),
  );
  for (const secret of [late.token, 'the new password', user.cookie.headers.Cookie.split('=')[1]])
    expect(stored + api.stdout).not.toContain(secret);
});

test('the cookie is Secure unless the page is plain, and ends after 30 days', async () => {
  const attributes = async (headers) =>
    (await signIn(api, { key: KEY }, headers)).headers['set-cookie'][0]
      .split('; ')
      .filter((each) => !/^(waypost|Expires)/.test(each));
  const always = ['Max-Age=2592000', 'Path=/', 'HttpOnly'];
  expect(await attributes({ Origin: BASE_URL })).toEqual([...always, 'Secure', 'SameSite=Lax']);
  expect(await attributes({ Origin: 'http://192.0.2.7:8080', Host: '192.0.2.7:8080' })).toEqual([
    ...always,
    'SameSite=Lax',
  ]);
  const cookie = cookieFrom(api, await signIn(api, { key: KEY }));
  await api.db.query(`UPDATE sessions SET expires_at = expires_at - interval '30 days'`);
  expect(await statusOf(cookie)).toBe(401);
  await signIn(api, { key: KEY });
  expect(await api.db.count('sessions')).toBe(1);
});

test("a change by cookie needs Waypost's own origin", async () => {
  const { Cookie, Origin: own } = cookieFrom(api, await signIn(api, { key: KEY })).headers;
  const json = { original_url: 'https://example.com/' };
  for (const Origin of [
    undefined,
    'null',
    'https://other.example',
    'https://short.example.other.example',
    'http://short.example',
    'http://127.0.0.1:1',
    'http:',
  ]) {
    const options = { key: null, headers: { Cookie, ...(Origin && { Origin }) } };
    const statuses = [
      await api.post('/v2/urls', json, options),
      await api.delete('/v2/session', options),
      await api.post('/v2/imports/urls', [json], options),
    ];
    expect([Origin, ...statuses.map(({ status }) => status), await statusOf(options)]).toEqual([
      Origin,
      403,
      403,
      403,
      200,
    ]);
  }
  for (const Origin of [own, BASE_URL])
    expect(
      (await api.post('/v2/urls', json, { key: null, headers: { Cookie, Origin } })).status,
    ).toBe(201);
  expect((await signIn(api, { key: KEY }, { Origin: 'https://other.example' })).status).toBe(403);
});

test('a new password ends the other sign-ins, even one that is being made', async () => {
  const user = await addPerson(api, 'changer');
  const other = cookieFrom(api, await signIn(api, { login: 'changer', password: PASSWORD }));
  const change = (current) =>
    api.put('/v2/me/password', { current, password: 'another password' }, user.cookie);
  expect((await change('wrong')).body).toMatchObject({
    status: 403,
    errors: { current: 'is not your password' },
  });

  const release = await api.db.hold('LOCK sessions IN SHARE MODE');
  const changing = change(PASSWORD);
  await until(async () => (await api.db.blocked()) === 1);
  const racing = signIn(api, { login: 'changer', password: PASSWORD });
  await until(async () => (await api.db.blocked()) === 2);
  await release();
  expect([
    (await changing).status,
    (await racing).status,
    await statusOf(other),
    await statusOf(user.cookie),
  ]).toEqual([204, 401, 401, 200]);
});

test('a sign-in ends with its key, be that stored or API_KEY', async () => {
  const stored = await api.created('/v2/keys', { name: 'x', admin: true });
  const cookies = [
    cookieFrom(api, await signIn(api, { key: stored.key })),
    cookieFrom(api, await signIn(api, { key: KEY })),
  ];
  await api.delete(`/v2/keys/${stored.id}`);
  const [changed, open] = await Promise.all([
    startService({ API_KEY: 'another' }, api.db),
    startService({ AUTH: 'off' }, api.db),
  ]);
  expect([
    await statusOf(cookies[0]),
    await statusOf(cookies[1]),
    await statusOf(cookies[1], changed),
  ]).toEqual([401, 200, 401]);
  expect([await statusOf(cookies[0], open), (await signIn(open, { key: 'any' })).status]).toEqual([
    200, 403,
  ]);
});

test('odd bodies and cookies get a clear answer', async () => {
  for (const json of [
    {},
    { login: 'a' },
    { login: ['a'], password: 'b' },
    { login: 'a\0', password: 'b' },
    { key: 1 },
    { key: 'a', login: 'b' },
    { login: 'a', password: 'p'.repeat(201) },
  ])
    expect([json, (await signIn(api, json)).status]).toEqual([json, 422]);
  for (const Cookie of [
    'waypost_session=%',
    'waypost_session=k.',
    '=;;waypost_session="',
    `waypost_session=${'é'.repeat(3000)}`,
  ])
    expect(await statusOf({ key: null, headers: { Cookie } })).toBe(401);
  expect((await api.get('/v2/session/oidc')).status).toBe(404);
});

describeWith(['redis-server'], 'on two replicas', () => {
  let a, b, toRedis, toPostgres;
  beforeAll(async () => {
    ({ a, b, toRedis, toPostgres } = await startReplicas({ TRUST_PROXY: '127.0.0.1' }));
  });
  const guess = (service, login, password, host) =>
    signIn(service, { login, password }, { 'X-Forwarded-For': `192.0.2.${host}` });
  const tally = async (answers) =>
    (await Promise.all(answers))
      .map(({ status }) => status)
      .sort()
      .join();
  const of = (wrong, refused) => [...times(wrong, () => 401), ...times(refused, () => 429)].join();

  test('signing out on one ends the sign-in on the other', async () => {
    const { cookie } = await addPerson(a, 'roamer');
    expect([
      await statusOf(cookie, b),
      (await a.delete('/v2/session', cookie)).status,
      await statusOf(cookie, b),
    ]).toEqual([200, 204, 401]);
  });

  test("a stranger's guesses are limited, tell nothing, and do not lock the owner out", async () => {
    await addPerson(a, 'target');
    const texts = [];
    for (const login of ['target', 'absent']) {
      const answers = await Promise.all(times(14, (n) => guess(n % 2 ? a : b, login, 'wrong', 1)));
      expect(await tally(answers)).toBe(of(10, 4));
      texts.push(answers.find(({ status }) => status === 401).body.detail);
    }
    const refused = await guess(a, 'target', PASSWORD, 1);
    expect([texts[0], refused.status, refused.headers['retry-after'] > 1]).toEqual([
      texts[1],
      429,
      true,
    ]);
    expect((await guess(a, 'target', PASSWORD, 2)).status).toBe(200);
  });

  test('right passwords that come at once are never counted, even with one guess left', async () => {
    await addPerson(a, 'office');
    const link = await a.createLink({ password: PASSWORD });
    const visit = (service, password) =>
      service.send('POST', `/${link.short_code}`, {
        key: null,
        body: new URLSearchParams({ password }).toString(),
        headers: { 'X-Forwarded-For': '192.0.2.4' },
      });
    for (const [send, right, wrong] of [
      [(service, password) => guess(service, 'office', password, 4), 200, 401],
      [visit, 303, 403],
    ]) {
      const crowd = async (count, password) =>
        (await Promise.all(times(count, (n) => send(n % 2 ? a : b, password))))
          .map(({ status }) => status)
          .sort();
      expect(await crowd(9, 'wrong')).toEqual(times(9, () => wrong));
      expect(await crowd(20, PASSWORD)).toEqual(times(20, () => right));
      expect(await crowd(3, 'wrong')).toEqual([wrong, 429, 429]);
      expect(await crowd(1, PASSWORD)).toEqual([429]);
    }
  });

  test('guesses are limited by account from many addresses, and by address for many accounts', async () => {
    expect(await tally(times(24, (n) => guess(n % 2 ? a : b, 'spread', 'wrong', 10 + n)))).toBe(
      of(20, 4),
    );
    const keys = times(34, (n) =>
      signIn(n % 2 ? a : b, { key: `wrong${n}` }, { 'X-Forwarded-For': '192.0.2.99' }),
    );
    expect(await tally(keys)).toBe(of(30, 4));
  });

  test('with both stores away it is 503, which signs nobody out and uses up no guess', async () => {
    const { cookie } = await addPerson(a, 'patient');
    for (const relay of [toRedis, toPostgres]) relay.cut();
    const statuses = [await statusOf(cookie, a)];
    for (let n = 0; n < 12; n++) statuses.push((await guess(a, 'patient', PASSWORD, 3)).status);
    toPostgres.mend();
    await until(async () => (await statusOf(cookie, a)) === 200);
    expect([...new Set(statuses), (await guess(a, 'patient', PASSWORD, 3)).status]).toEqual([
      503, 200,
    ]);
    toRedis.mend();
    await caching(a);
  });
});
