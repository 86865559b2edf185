import { startService } from '../../../../test/support/service';

let api;
beforeAll(async () => {
  api = await startService({
    ALLOWED_HOSTS: 'example.com, bücher.example',
    BLOCKED_HOSTS: '*.bad.example.com',
  });
});

test.each([
  ['https://example.com/', 201],
  ['https://A.Example.COM.:8443/', 201],
  ['https://xn--bcher-kva.example/', 201],
  ['mailto:someone@other.example', 201],
  ['https://notexample.com/', 422],
  ['https://example.com.other.example/', 422],
  ['https://other.example/example.com', 422],
  ['https://other.example#@example.com/', 422],
  ['https://bad.example.com/', 422],
  ['https://x.BAD.example.com./', 422],
  ['https://b%61d.example.com/', 422],
  ['https://bad。example.com/', 422],
])('%s gets %d', async (original_url, status) => {
  expect((await api.post('/v2/urls', { original_url })).status).toBe(status);
});

test('the lists hold wherever a destination is stored', async () => {
  const url = 'https://bad.example.com/';
  const [{ id }, user] = [await api.createLink({ short_code: 'c' }), await api.createUser()];
  const answers = await Promise.all([
    api.post('/urls', { user_id: user.id, original_url: url, title: '' }),

    api.patch(`/v2/urls/${id}`, { original_url: url }),
    api.patch(`/v2/urls/${id}`, { rules: [{ when: { percent: 5 }, url }] }),
    api.post('/v2/urls/batch', { links: [{ original_url: url }] }),
    api.post('/v2/imports/urls', [{ short_code: 'imported', original_url: url }]),
    api.post('/rest/v3/short-urls', { longUrl: url }),
    api.patch('/rest/v3/short-urls/c', { longUrl: url }),
    api.get(`/yourls-api.php?format=json&action=shorturl&url=${url}`),
    ...['root_url', 'not_found_url', 'gone_url'].map((field) =>
      api.patch('/v2/domains/1', { [field]: url }),
    ),
  ]);
  expect(answers.map(({ text }) => text.includes('which is blocked here') || text)).toEqual(
    answers.map(() => true),
  );
  expect(await api.db.query(`SELECT FROM urls WHERE urls::text LIKE '%bad.example%'`)).toEqual([]);
});
