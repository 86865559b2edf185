import { randomUUID } from 'node:crypto';
import { times } from '../../../../test/support/resources';
import { startService } from '../../../../test/support/service';

let api, user, link, fields;
beforeAll(async () => void (api = await startService()));
beforeEach(async () => {
  user = await api.createUser();
  link = await api.createLink();
  fields = { url_id: link.id, user_id: user.id, event_type: 'share' };
});

async function clearEvents() {
  await api.get('/events');
  await api.db.query('DELETE FROM events; DELETE FROM clicks');
}

test.each(['', '/v1'])('events under "%s" are stored at once, read and changed', async (prefix) => {
  const event = await api.created(`${prefix}/events`, { ...fields, event_type: ' share ' });
  expect(event).toEqual({
    id: expect.any(Number),
    ...fields,
    timestamp: expect.any(String),
    details: {},
  });
  const path = `${prefix}/events/${event.id}`;
  expect((await api.get(path)).body).toEqual(event);

  const changed = (await api.put(path, { details: { via: ['mail'] } })).body;
  expect(changed).toEqual({ ...event, details: { via: ['mail'] }, timestamp: expect.any(String) });
  expect(changed.timestamp > event.timestamp).toBe(true);
  expect((await api.put(path, { event_type: 'other' })).body.details).toEqual({ via: ['mail'] });
});

test('failures name what is missing or wrong', async () => {
  const path = `/events/${(await api.created('/events', fields)).id}`;
  const failure = (status, error) => ({ status, body: { error } });
  for (const send of [(body) => api.post('/events', body), (body) => api.put(path, body)]) {
    expect(await send({})).toMatchObject(failure(400, 'The JSON body is empty'));
    expect(await send({ ...fields, url_id: 9999 })).toMatchObject(failure(404, 'URL not found'));
    expect(await send({ ...fields, user_id: 9999 })).toMatchObject(failure(404, 'User not found'));
    expect(await send({ ...fields, event_type: ' ', details: [] })).toMatchObject({
      status: 400,
      body: { details: { event_type: 'must not be empty', details: 'must be a JSON object' } },
    });
  }
  expect(await api.get('/events/9999')).toMatchObject(failure(404, 'Event not found'));
  expect(await api.put('/events/9999', fields)).toMatchObject(failure(404, 'Event not found'));
});

test('a change that fails leaves its click as it was', async () => {
  await api.visit(link.short_code);
  const clicks = async () => (await api.get(`/v2/clicks?url_id=${link.id}`)).body.items;
  const [click] = await clicks();
  await api.db.query(`ALTER TABLE events ADD CONSTRAINT fails CHECK (event_type <> 'fails')`);
  expect((await api.put(`/events/${click.id}`, { event_type: 'fails' })).status).toBe(500);
  expect(await clicks()).toEqual([click]);
  expect((await api.get(`/v2/urls/${link.id}/stats`)).body.clicks).toBe(1);
});

test('details keep every key', async () => {
  const details = '{"__proto__":{"a":1},"constructor":"x"}';
  const body = JSON.stringify(fields).replace('}', `,"details":${details}}`);
  expect((await api.send('POST', '/events', { body })).text).toContain(details);
});

test('the list filters and pages', async () => {
  const first = await api.created('/events', fields);
  const second = await api.created('/events', { ...fields, event_type: 'print' });
  const list = async (query) => (await api.get(`/events?${query}`)).body;
  expect(await list(`user_id=${user.id}`)).toEqual([first, second]);
  expect(await list(`user_id=${user.id}&per_page=1`)).toEqual([first]);
  expect(await list(`user_id=${user.id}&cursor=${first.id}`)).toEqual([second]);
  expect(await list(`url_id=${link.id}&event_type=print`)).toEqual([second]);
  expect(await list(`url_id=${link.id}`)).toHaveLength(3);
});

test('events outlive their link and their user', async () => {
  const event = await api.created('/events', fields);
  await api.delete(`/urls/${link.id}`);
  expect((await api.get(`/events/${event.id}`)).body).toEqual({ ...event, url_id: null });
  await api.delete(`/users/${user.id}`);
  const orphan = { ...event, url_id: null, user_id: null };
  expect((await api.get(`/events?cursor=${event.id - 1}&per_page=1`)).body).toEqual([orphan]);
  expect((await api.get(`/events?url_id=${link.id}`)).body).toEqual([]);
  expect((await api.get(`/events?user_id=${user.id}`)).body).toEqual([]);
});

test('ids go past 32 bits', async () => {
  await api.get('/events');
  await api.db.query(`SELECT setval('events_id_seq', 5000000000)`);
  const event = await api.created('/events', fields);
  expect((await api.get('/events/5000000001')).body).toEqual(event);
});

test('every filter pages in the order of ids, across blocks and gaps', async () => {
  await clearEvents();
  const [users, links] = [
    await Promise.all([api.createUser(), api.createUser()]),
    await Promise.all([api.createLink(), api.createLink()]),
  ];
  await api.get('/events');
  // Stored out of order, with ids on both sides of many blocks' edges.
  await api.db.query(`
    INSERT INTO events (id, url_id, user_id, event_type, details)
    SELECT 2048 * (1 + n / 9 * 3) - 4 + n % 9, ${Math.min(...links.map(({ id }) => id))} + n % 2, ${Math.min(...users.map(({ id }) => id))} + n / 2 % 2,
      CASE WHEN n % 3 = 0 THEN 'other' ELSE 'redirect' END, '{}'
    FROM generate_series(0, 99) n ORDER BY md5(n::text)`);
  const all = (await api.get('/events?per_page=1000')).body;
  const filters = [{}, { url_id: links[0].id }].flatMap((url) =>
    [{}, { user_id: users[0].id }].flatMap((user) =>
      [{}, { event_type: 'redirect' }, { event_type: 'other' }].map((type) => ({
        ...url,
        ...user,
        ...type,
      })),
    ),
  );
  for (const filter of filters) {
    const paged = [];
    for (let page; page?.length !== 0; paged.push(...page)) {
      const query = new URLSearchParams({ ...filter, per_page: 7, cursor: paged.at(-1)?.id ?? 0 });
      page = (await api.get(`/events?${query}`)).body;
    }
    const wanted = all.filter((event) =>
      Object.entries(filter).every(([name, value]) => event[name] === value),
    );
    expect([filter, paged.length > 7, paged]).toEqual([filter, true, wanted]);
  }
});

test('clicks and other events come in one order, whichever link or person they are asked by', async () => {
  const own = await startService();
  const [first, second] = [await own.createUser(), await own.createUser()];
  const [rare, busy] = [
    await own.createLink({ user_id: first.id, aliases: ['also'] }),
    await own.createLink(),
  ];
  await own.visit(rare.short_code);
  await own.get('/events');
  // More than are looked through in order.
  await own.post(
    `/v2/imports/clicks?url_id=${busy.id}`,
    times(21_000, () => ({ time: '2024-01-01' })),
  );
  await own.patch(`/v2/urls/${rare.id}`, { user_id: second.id });
  await own.visit('also');

  const read = async (query) => (await own.get(`/events?${query}`)).body;
  const all = await read(`url_id=${rare.id}`);
  expect(
    all.map(({ event_type, user_id, details }) => [event_type, user_id, details.short_code]),
  ).toEqual([
    ['created', first.id, rare.short_code],
    ['redirect', first.id, rare.short_code],
    ['updated', second.id, undefined],
    ['redirect', second.id, 'also'],
  ]);
  expect(await read(`user_id=${second.id}`)).toEqual(all.slice(2));
  expect(await read(`url_id=${rare.id}&cursor=${all[0].id}&per_page=2`)).toEqual(all.slice(1, 3));
  expect((await read(`url_id=${busy.id}&cursor=100&per_page=3`)).map(({ id }) => id)).toEqual([
    101, 102, 103,
  ]);
  expect((await own.get(`/events/${all[3].id}`)).body).toEqual(all[3]);
  // A click's id is taken, and the click itself is known with or without it.
  const rows = [all[1], { ...all[1], id: undefined }, { ...all[1], event_type: 'other' }];
  expect((await own.post('/v2/imports/events', rows)).body).toMatchObject({
    imported: 0,
    skipped: 2,
    problems: [{ message: `The id ${all[1].id} belongs to a different event` }],
  });
});

test('a page of clicks misses none and repeats none, wherever its cursor lies before them', async () => {
  await clearEvents();
  const ids = [5000, 5001, 5002, 9000];
  await api.db.query(
    `INSERT INTO events (id, event_type, details) SELECT unnest($1::bigint[]), 'redirect', '{}'`,
    [ids],
  );
  const edges = [-3, -2, -1, 0, 1, 2, 3].flatMap((step) => [5000 - 2048 + step, 5000 + step]);
  for (const cursor of [...edges, '-9223372036854775808', '9223372036854775807']) {
    const { body } = await api.get(`/events?event_type=redirect&per_page=3&cursor=${cursor}`);
    const wanted = ids.filter((id) => id > Number(cursor)).slice(0, 3);
    expect([cursor, body.map(({ id }) => id)]).toEqual([cursor, wanted]);
  }
});

describe("a link's history", () => {
  let member, editor, own;
  const keyOf = async (role) => {
    const name = randomUUID();
    const { id } = await api.created('/v2/users', {
      username: name,
      email: `${name}@example.com`,
      role,
    });
    return { id, key: (await api.created('/v2/keys', { name, user_id: id })).key };
  };
  beforeEach(async () => {
    [member, editor] = [await keyOf('member'), await keyOf('editor')];
    own = await api.createLink({ user_id: member.id });
  });
  const change = async ({ id }, who, changes = { details: { forged: true } }) =>
    (await api.put(`/events/${id}`, changes, who)).status;
  const post = async (event_type, who = member) =>
    (await api.post('/events', { url_id: own.id, user_id: member.id, event_type }, who)).body;
  const stored = async (event_type, context) =>
    (
      await api.db.query(
        `INSERT INTO events (url_id, user_id, event_type, details, context) VALUES ($1, $2, $3, '{}', $4) RETURNING id`,
        [own.id, member.id, event_type, context],
      )
    )[0];

  test('what Waypost wrote is for administrators to change, and stays so when they have', async () => {
    await api.patch(`/v2/urls/${own.id}`, { title: 'new' }, member);
    await api.visit(own.short_code);
    await api.delete(`/v2/urls/${(await api.createLink({ user_id: member.id })).id}`, member);
    const list = async () => (await api.get('/events', member)).body;
    const events = await list();
    expect(events.map(({ event_type }) => event_type)).toEqual([
      'created',
      'updated',
      'redirect',
      'created',
      'deleted',
    ]);
    const tries = async () =>
      new Set(
        await Promise.all(
          events.flatMap((event) => [change(event, member), change(event, editor)]),
        ),
      );
    expect([await tries(), await list()]).toEqual([new Set([403]), events]);
    for (const changes of [{ event_type: 'note' }, { details: {} }]) {
      for (const event of events) expect(await change(event, {}, changes)).toBe(200);
      expect(await tries()).toEqual(new Set([403]));
    }
  });

  test("a client's event is open while the link is theirs, and never takes one of Waypost's types", async () => {
    const [note, alike, others] = [
      await post('note'),
      await post('created'),
      await post('note', {}),
    ];
    expect([
      await change(note, member),
      await change(note, editor),
      await change(others, member),
      await change(alike, member, { event_type: 'created' }),
    ]).toEqual([200, 200, 200, 200]);
    for (const event_type of ['redirect', 'created', 'updated', 'deleted'])
      expect(await change(note, member, { event_type })).toBe(403);
    expect(await change(note, member, { url_id: link.id })).toBe(404);

    const kept = await api.createLink({ user_id: member.id });
    await api.patch(`/v2/urls/${own.id}`, { user_id: user.id });
    expect([
      await change(note, member),
      await change(note, member, { url_id: kept.id }),
      await change(note, editor),
    ]).toEqual([403, 403, 200]);
  });

  test('the rows of earlier releases are told apart by their type and their actor', async () => {
    expect([
      await change(await stored('updated', null), member),
      await change(await stored('updated', { actor: { user_id: null } }), member),
      await change(await stored('updated', { actor: { user_id: member.id } }), member),
      await change(await stored('note', null), member),
    ]).toEqual([403, 403, 200, 200]);
  });

  test("an event that a member imports carries the member's name", async () => {
    const row = {
      url_id: own.id,
      user_id: member.id,
      event_type: 'updated',
      timestamp: '2020-01-01',
    };
    await api.get('/events');
    await api.post('/v2/imports/events', [row], member);
    expect((await api.get(`/v2/urls/${own.id}/history`)).body.items[0]).toMatchObject({
      event_type: 'updated',
      actor: { user_id: member.id },
    });
  });
});
