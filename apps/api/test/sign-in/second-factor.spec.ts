import { addPerson, codeOf, cookieFrom, PASSWORD, signIn } from '../../../../test/support/people';
import { times } from '../../../../test/support/resources';
import { runToEnd, startService } from '../../../../test/support/service';

const PATH = '/v2/me/second-factor';

let api;
beforeAll(async () => void (api = await startService({ TRUST_PROXY: '127.0.0.1' })));

async function enrol(person, at = api) {
  const { secret, uri } = (await at.post(PATH, { password: PASSWORD }, person.cookie)).body;
  const code = codeOf(secret);
  const { recovery_codes } = (await at.put(PATH, { code }, person.cookie)).body;
  return { ...person, secret, uri, code, recovery_codes };
}

let attempts = 0;
/** Each from an address of its own, so that only the account's limit counts. */
async function outcome(json, at = api) {
  const { status, body } = await signIn(
    at,
    { password: PASSWORD, ...json },
    { 'X-Forwarded-For': `198.51.100.${++attempts}` },
  );
  return status === 200 ? 'in' : body.code;
}

test('a password then needs a code, which works once, also in a race', async () => {
  const person = await addPerson(api, 'ann');
  const otherTab = cookieFrom(api, await signIn(api, { login: 'ann', password: PASSWORD }));
  expect((await api.post(PATH, { password: 'wrong' }, person.cookie)).status).toBe(403);
  await api.post(PATH, { password: PASSWORD }, person.cookie);
  expect((await api.put(PATH, { code: '00000' }, person.cookie)).status).toBe(422);
  expect(await outcome({ login: 'ann' })).toBe('in');

  const ann = await enrol(person);
  expect(ann.uri).toMatch(new RegExp(`^otpauth://totp/.*ann.*secret=${ann.secret}`));
  expect([
    (await api.get('/v2/me', otherTab)).status,
    (await api.get('/v2/me', ann.cookie)).body.second_factor,
  ]).toEqual([401, 'on']);
  expect((await api.post(PATH, { password: PASSWORD }, ann.cookie)).status).toBe(409);
  expect(await outcome({ login: 'ann' })).toBe('second_factor_required');
  expect(await outcome({ login: 'ann', password: 'wrong' })).toBe('unauthorized');
  expect(await outcome({ login: 'ann', code: ann.code })).toBe('unauthorized');
  for (const code of [codeOf(ann.secret, 1), ann.recovery_codes[0].toUpperCase()])
    expect((await Promise.all(times(3, () => outcome({ login: 'ann', code })))).sort()).toEqual([
      'in',
      'unauthorized',
      'unauthorized',
    ]);
  const [{ row }] = await api.db.query('SELECT users::text AS row FROM users WHERE id = $1', [
    ann.id,
  ]);
  expect(row).not.toMatch(new RegExp(ann.recovery_codes[1].replaceAll('-', '-?')));

  expect((await api.delete(PATH, { json: { password: 'wrong' }, ...ann.cookie })).status).toBe(403);
  await api.delete(PATH, { json: { password: PASSWORD }, ...ann.cookie });
  expect(await outcome({ login: 'ann' })).toBe('in');
});

test('neither an invitation nor a lock-out skips it, and an administrator can reset it', async () => {
  const bob = await enrol(await addPerson(api, 'bob'));
  await api.post(`/v2/users/${bob.id}/lock-out`);
  const { token } = await api.created(`/v2/users/${bob.id}/invitation`);
  expect([await outcome({ token }), await outcome({ token, code: '123' })]).toEqual([
    'second_factor_required',
    'unauthorized',
  ]);
  expect(await outcome({ token, code: bob.recovery_codes[0] })).toBe('in');
  expect((await api.get(`/v2/users/${bob.id}`)).body.second_factor).toBe(true);
  await api.delete(`/v2/users/${bob.id}/second-factor`);
  expect(await outcome({ login: 'bob' })).toBe('in');
});

test('guesses at the code are limited for the account, from whatever address', async () => {
  const cyd = await enrol(await addPerson(api, 'cyd'));
  const outcomes = [];
  while (outcomes.length < 40 && outcomes.at(-1) !== 'rate_limited')
    outcomes.push(await outcome({ login: 'cyd', code: 'abcdef' }));
  expect(outcomes.length).toBeLessThan(25);
  expect(await outcome({ login: 'cyd', code: codeOf(cyd.secret, 1) })).toBe('rate_limited');
});

test('the command line resets it', async () => {
  await enrol(await addPerson(api, 'eve'));
  await runToEnd({ DATABASE_URL: api.db.url }, { args: ['user', 'reset-second-factor', 'eve'] });
  expect(await outcome({ login: 'eve' })).toBe('in');
});

test('with REQUIRE_SECOND_FACTOR, a password can do nothing but get one, and keys work', async () => {
  const dee = await addPerson(api, 'dee', 'admin');
  const key = await api.created('/v2/keys', { name: 'k', user_id: dee.id });
  const strict = await startService({ REQUIRE_SECOND_FACTOR: 'true' }, api.db);
  dee.cookie.headers.Origin = `http://127.0.0.1:${strict.port}`;
  const statuses = async (options) =>
    (
      await Promise.all([
        strict.get('/v2/urls', options),
        strict.get('/v2/domains', options),
        strict.post('/v2/keys', { name: 'k', user_id: dee.id }, options),
      ])
    ).map(({ status }) => status);
  expect((await strict.get('/v2/me', dee.cookie)).body.second_factor).toBe('required');
  expect([await statuses(dee.cookie), await statuses(key)]).toEqual([
    [403, 403, 403],
    [200, 200, 201],
  ]);
  await enrol(dee, strict);
  expect(await statuses(dee.cookie)).toEqual([200, 200, 201]);
});
