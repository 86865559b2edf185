import { times, until } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

const original_url = 'https://example.com/secret-place';
let replicas, api;
beforeAll(async () => {
  api = await startService();
  replicas = [api, await startService({}, api.db)];
});

const ticketFor = async ({ short_code }) =>
  /name="ticket" value="(.*?)"/.exec((await api.visit(short_code)).text)[1];

async function tap({ short_code }, fields, through = api) {
  const body = new URLSearchParams(fields).toString();
  const { status, headers } = await through.send('POST', `/${short_code}`, { key: null, body });
  return headers.location ?? status;
}

test.each([[{ confirm: true }], [{ password: 'sesame' }]])(
  'with %j, the browser that used the last visit arrives on every tap, and nobody else',
  async (guard) => {
    const link = await api.createLink({ original_url, max_visits: 1, ...guard });
    const tickets = await Promise.all(times(3, () => ticketFor(link)));
    const tapAs = (ticket, through) => tap(link, { ticket, password: 'sesame' }, through);
    const outcomes = await Promise.all(
      tickets.map(
        async (ticket) =>
          new Set(await Promise.all(times(4, (n) => tapAs(ticket, replicas[n % 2])))),
      ),
    );
    expect(outcomes.map((seen) => [...seen].join()).sort()).toEqual(['410', '410', original_url]);

    const winner = tickets[outcomes.findIndex((seen) => seen.has(original_url))];
    const later = await Promise.all([...tickets, ''].map((ticket) => tapAs(ticket)));
    expect(later).toEqual(
      [...tickets, ''].map((ticket) => (ticket === winner ? original_url : 410)),
    );
    for (const each of replicas)
      await until(async () => (await each.metric('event_queue_depth')) === 0);
    expect([
      (await api.get(`/v2/urls/${link.id}`)).body.clicks,
      (await api.get(`/v2/urls/${link.id}/stats`)).body.clicks,
    ]).toEqual([1, 1]);
  },
);

test('a ticket stands for no password, opens no other link, and ends after a minute', async () => {
  const fields = { original_url, max_visits: 1, password: 'sesame' };
  const [link, other] = [await api.createLink(fields), await api.createLink(fields)];
  const form = { ticket: await ticketFor(link), password: 'sesame' };
  expect([await tap(link, form), await tap(other, { password: 'sesame' })]).toEqual([
    original_url,
    original_url,
  ]);
  expect([await tap(link, { ...form, password: 'no' }), await tap(other, form)]).toEqual([
    403, 410,
  ]);
  await api.db.query(`UPDATE visit_tickets SET used_at = used_at - interval '1 minute'`);
  expect(await tap(link, form)).toBe(410);

  await api.patch(`/v2/urls/${link.id}`, { max_visits: 3 });
  expect(await tap(link, form)).toBe(original_url);
  expect((await api.get(`/v2/urls/${link.id}`)).body.clicks).toBe(2);
  expect(await api.db.count('visit_tickets')).toBe(1);
});

test('a person is told that a link is not open yet, and a program that it is not found', async () => {
  const fields = { original_url, starts_at: '2999-01-01T00:00:00Z' };
  const [early, off] = [
    await api.createLink(fields),
    await api.createLink({ ...fields, is_active: false }),
  ];
  const pageOf = ({ short_code }) => api.visit(short_code, { Accept: 'text/html' });
  expect(await pageOf(early)).toMatchObject({
    status: 404,
    text: expect.stringContaining('not open yet'),
  });
  expect((await pageOf(off)).text).toContain('Link not found');
  expect((await api.visit(early.short_code)).body).toEqual((await api.visit('absent')).body);
});
