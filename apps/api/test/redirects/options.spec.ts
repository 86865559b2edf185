import { BROWSER } from '../../../../test/support/client';
import { describeWith } from '../../../../test/support/programs';
import { startReplicas } from '../../../../test/support/replicas';
import { times, until } from '../../../../test/support/resources';

const original_url = 'https://example.com/secret-place';

describeWith(['redis-server'], 'on two replicas', () => {
  let a, b, replicas, db;
  beforeAll(
    async () => void ({ a, b, replicas, db } = await startReplicas({ TRUST_PROXY: '127.0.0.1' })),
  );

  const crowd = async (link, count) => {
    const answers = await Promise.all(times(count, (n) => replicas[n % 2].visit(link.short_code)));
    return answers.reduce(
      (counts, { status }) => ({ ...counts, [status]: (counts[status] ?? 0) + 1 }),
      {},
    );
  };
  const guess = (api, link, password, client = '192.0.2.1', query = '') =>
    api.send('POST', `/${link.short_code}${query}`, {
      key: null,
      body: new URLSearchParams({ password }).toString(),
      headers: { 'Content-Type': 'application/x-www-form-urlencoded', 'X-Forwarded-For': client },
    });
  const expectHidden = (answer, status) => {
    expect(answer.status).toBe(status);
    expect(JSON.stringify(answer.headers) + answer.text).not.toContain('secret-place');
  };

  test('200 simultaneous visitors to a link limited to 10 get 10 redirects; an edit holds at once', async () => {
    const link = await a.createLink({ max_visits: 10 });
    const path = `/v2/urls/${link.id}`;
    expect(await crowd(link, 200)).toEqual({ 302: 10, 410: 190 });
    await a.patch(path, { max_visits: 13 });
    expect(await crowd(link, 20)).toEqual({ 302: 3, 410: 17 });
    await b.patch(path, { max_visits: 5 });
    expect(await crowd(link, 2)).toEqual({ 410: 2 });
    await b.patch(path, { max_visits: null });
    expect(await crowd(link, 2)).toEqual({ 302: 2 });
    await until(async () => (await db.count(`clicks WHERE url_id = ${link.id}`)) === 15);
    expect([(await a.get(path)).body.clicks, (await a.get(`${path}/stats`)).body.clicks]).toEqual([
      15, 15,
    ]);
  });

  test('a limit set later counts the clicks from before it', async () => {
    const link = await a.createLink();
    await crowd(link, 6);
    await a.patch(`/v2/urls/${link.id}`, { max_visits: 8 });
    expect(await crowd(link, 10)).toEqual({ 302: 2, 410: 8 });
  });

  test('HEAD, previews and prefetches neither use up a limited link nor learn where it leads', async () => {
    const link = await a.createLink({ original_url, max_visits: 1 });
    expectHidden(
      await a.send('HEAD', `/${link.short_code}`, { headers: { 'User-Agent': BROWSER } }),
      200,
    );
    for (const agent of [
      'Slackbot-LinkExpanding 1.0',
      'WhatsApp/2.23.20.0',
      'facebookexternalhit/1.1',
      '',
    ]) {
      expectHidden(await a.visit(link.short_code, { 'User-Agent': agent }), 200);
    }
    expectHidden(await a.visit(link.short_code, { 'Sec-Purpose': 'prefetch;prerender' }), 403);
    expect(await crowd(link, 2)).toEqual({ 302: 1, 410: 1 });
    expectHidden(await a.send('HEAD', `/${link.short_code}`), 410);
  });

  test('a link is 404 before its start and 410 after its end, also from the cache', async () => {
    const early = await a.createLink({ starts_at: '2999-01-01T00:00:00Z' });
    expect(await b.visit(early.short_code)).toMatchObject({
      status: 404,
      body: { error: 'Not found' },
    });
    const starts_at = new Date(Date.now() + 500).toISOString();
    await a.patch(`/v2/urls/${early.id}`, { starts_at });
    await until(async () => (await b.visit(early.short_code)).status === 302);
    expect(new Date().toISOString() >= starts_at).toBe(true);
    await a.patch(`/v2/urls/${early.id}`, { expires_at: new Date(Date.now() + 500).toISOString() });
    await until(async () => (await b.visit(early.short_code)).status === 410);
  });

  test('a query is forwarded only when asked for', async () => {
    const fields = { original_url: 'https://example.com/?a=1#top' };
    const [on, off] = [
      await a.createLink({ ...fields, forward_query: true }),
      await a.createLink(fields),
    ];
    const locationOf = async (link) =>
      (await b.visit(`${link.short_code}?My%20Filter=1&bare`)).headers.location;
    expect(await locationOf(on)).toBe('https://example.com/?a=1&My%20Filter=1&bare#top');
    expect(await locationOf(off)).toBe(fields.original_url);
  });

  test('a protected link shows a form, and redirects only for its password', async () => {
    const link = await a.createLink({
      original_url,
      password: 'pässword &=',
      forward_query: true,
      max_visits: 1,
    });
    for (const path of [
      link.short_code,
      `urls/${link.short_code}/redirect`,
      `v1/urls/${link.short_code}/redirect`,
    ]) {
      const form = await b.visit(path);
      expectHidden(form, 200);
      expect(form.text).toContain('name="password"');
    }
    expectHidden(await b.send('HEAD', `/${link.short_code}`), 200);
    for (const wrong of ['', 'Pässword &=', '\0']) expectHidden(await guess(b, link, wrong), 403);
    expectHidden(await guess(b, link, 'x'.repeat(5000)), 400);
    expect(await guess(b, link, 'pa\u0308ssword &=', '192.0.2.1', '?x=1')).toMatchObject({
      status: 303,
      headers: { location: `${original_url}?x=1` },
    });
    expectHidden(await guess(a, link, 'pässword &='), 410);
    const [{ password_hash }] = await db.query('SELECT password_hash FROM urls WHERE id = $1', [
      link.id,
    ]);
    expect(password_hash).toMatch(/^scrypt:/);
  });

  test('guesses are limited for each link and client, across replicas; right ones are free', async () => {
    const [link, other] = await Promise.all(
      times(2, () => a.createLink({ original_url, password: 'right' })),
    );
    for (let n = 0; n < 2; n++)
      expect((await guess(a, link, 'right', '2001:db8::1')).status).toBe(303);
    const answers = await Promise.all(
      times(14, (n) => guess(replicas[n % 2], link, 'wrong', `2001:db8::${n}`)),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([
      ...times(10, () => 403),
      ...times(4, () => 429),
    ]);
    const blocked = await guess(a, link, 'right', '2001:db8::99');
    expectHidden(blocked, 429);
    expect(Number(blocked.headers['retry-after'])).toBeGreaterThan(0);
    expect((await guess(a, link, 'right', '2001:db8:1::1')).status).toBe(303);
    expect((await guess(a, other, 'right', '2001:db8::1')).status).toBe(303);
  });

  test('a revoked key stops working on every replica at once', async () => {
    const { id, key } = await a.created('/v2/keys', { name: 'temporary', admin: true });
    const statuses = () =>
      Promise.all(replicas.map(async (api) => (await api.get('/v2/me', { key })).status));
    expect(await statuses()).toEqual([200, 200]);
    await a.delete(`/v2/keys/${id}`);
    expect(await statuses()).toEqual([401, 401]);
  });
});
