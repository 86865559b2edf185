const PASSWORD = 'open sesame';

const LINKS = [
  { short_code: 'plain', title: 'Plain, "quoted" é😀', tags: ['print', 'a,b'] },
  { short_code: 'Plain', original_url: 'https://münchen.example/ü b?x=%2F#f', tags: ['print'] },
  { short_code: '안내' },
  { short_code: 'rest' },
  { short_code: 'edited' },
  { short_code: 'off', is_active: false },
  { short_code: 'early', starts_at: '2999-01-01T00:00:00.000001Z' },
  { short_code: 'late', expires_at: '2020-01-01T00:00:00Z' },
  { short_code: 'spent', max_visits: 1 },
  { short_code: 'limited', max_visits: 1000 },
  { short_code: 'locked', password: PASSWORD },
  { short_code: 'forwards', forward_query: true },
  { short_code: 'deleted' },
];

const repeatedRequest = (api) =>
  api.post(
    '/v2/urls',
    { original_url: 'https://example.com/once', title: 'Once' },
    { headers: { 'Idempotency-Key': 'from the release' } },
  );

export const prepare = () => ({ env: {} });

export async function fill(api) {
  const [user, leaver] = [await api.createUser('zoë'), await api.createUser('leaver')];
  const { key } = await api.created('/v2/keys', { name: 'Laptop', user_id: user.id });
  const links = {};
  for (const [n, fields] of LINKS.entries()) {
    const original_url = `https://example.com/${n}?a=1`;
    links[fields.short_code] = await api.createLink({
      original_url,
      user_id: n % 2 ? null : user.id,
      ...fields,
    });
  }
  await api.created('/urls', { user_id: leaver.id, original_url: 'https://a.example', title: '' });
  await api.upload(
    '/v2/imports/urls',
    'keyword,url,timestamp,clicks\nimported,https://example.com/i,2013-01-02 03:04:05,31',
  );

  await use(api);
  await api.visit('plain', { Referer: 'https://news.example/', 'X-Forwarded-For': '133.11.0.1' });
  await api.visit('plain', { 'User-Agent': 'Googlebot/2.1' });
  const url_id = links.plain.id;
  await api.post('/v2/imports/events', [
    { url_id, event_type: 'redirect', timestamp: '2025-06-01' },
  ]);
  await api.created('/events', {
    url_id,
    user_id: user.id,
    event_type: 'own',
    details: { a: [1] },
  });
  await api.patch(`/v2/urls/${links.edited.id}`, { original_url: 'https://example.org/moved' });
  await api.delete(`/v2/urls/${links.deleted.id}`);
  await api.delete(`/users/${leaver.id}`);
  await repeatedRequest(api);
  return { callers: { member: { key } }, paths: [], repeated: (await repeatedRequest(api)).body };
}

/** What a visitor gets from each link. */
export async function use(api) {
  const answers = {};
  const note = (name, { status, headers }) => (answers[name] = [status, headers.location]);
  for (const { short_code } of LINKS) {
    const code = encodeURIComponent(short_code);
    note(short_code, await api.visit(`${code}?b=2`));
    note(`${short_code}, v1`, await api.visit(`urls/${code}/redirect`));
  }
  for (const password of [PASSWORD, 'wrong'])
    note(password, await api.send('POST', '/locked', { body: `password=${password}` }));
  return answers;
}

export async function expectUsable(api, { repeated }) {
  expect((await repeatedRequest(api)).body).toMatchObject(repeated);
}

export const SOME_ANSWERS = {
  plain: [302, 'https://example.com/0?a=1'],
  spent: [410, undefined],
  [PASSWORD]: [303, 'https://example.com/10?a=1'],
};
