import { createDatabase } from '../../../../test/support/postgres';
import { until } from '../../../../test/support/resources';
import { serve, startService } from '../../../../test/support/service';

const WAYS = {
  demote: (api, id, who) => api.patch(`/v2/users/${id}`, { role: 'editor' }, who),
  disable: (api, id, who) => api.patch(`/v2/users/${id}`, { disabled: true }, who),
  delete: (api, id, who) => api.delete(`/v2/users/${id}`, who),
  'delete in v1': (api, id, who) => api.delete(`/users/${id}`, who),
};

// Two replicas, of which only the first has API_KEY as a way in.
let db, keyed, bare, ann, bob;
beforeAll(async () => {
  db = await createDatabase();
  bare = await serve({ DATABASE_URL: db.url, RATE_LIMIT: '0' });
  keyed = await startService({}, db);
});
beforeEach(async () => {
  await db.query('DELETE FROM urls; DELETE FROM users; DELETE FROM api_keys');
  [ann, bob] = [await administrator('ann'), await administrator('bob')];
});

async function administrator(name) {
  const { id } = await keyed.created('/v2/users', {
    username: name,
    email: `${name}@example.com`,
    role: 'admin',
  });
  return { id, key: (await keyed.created('/v2/keys', { name, user_id: id })).key };
}

/** Lets no request write until all have been let in. */
async function atOnce(...requests) {
  const release = await db.hold('LOCK users IN EXCLUSIVE MODE');
  const answers = Promise.all(requests.map((send) => send()));
  await until(async () => (await db.blocked()) >= requests.length);
  await release();
  return (await answers).map(({ status }) => (status < 300 ? 'done' : status)).sort();
}
const left = () => db.count(`users WHERE role = 'admin' AND NOT disabled`);

describe.each(Object.entries(WAYS))('%s', (_, remove) => {
  test('of two who do it to each other at once, one is left', async () => {
    const outcomes = await atOnce(
      () => remove(keyed, bob.id, ann),
      () => remove(bare, ann.id, bob),
    );
    expect([outcomes, await left()]).toEqual([[403, 'done'], 1]);
  });

  test('of two who do it to themselves at once, one is left', async () => {
    const outcomes = await atOnce(
      () => remove(bare, ann.id, ann),
      () => remove(bare, bob.id, bob),
    );
    expect([outcomes, await left()]).toEqual([[409, 'done'], 1]);
  });

  test("the last one may go while API_KEY or nobody's key is a way in", async () => {
    await remove(bare, bob.id, ann);
    await keyed.created('/v2/keys', { name: 'reads', admin: true, access: 'read' });
    await keyed.created('/v2/keys', { name: 'expired', admin: true });
    await db.query(`UPDATE api_keys SET expires_at = '2020-01-01' WHERE name = 'expired'`);
    expect((await remove(bare, ann.id, ann)).status).toBe(409);
    await remove(keyed, ann.id, ann);
    expect(await left()).toBe(0);

    const cyd = await administrator('cyd');
    await keyed.created('/v2/keys', { name: 'full', admin: true });
    await remove(bare, cyd.id, cyd);
    expect(await left()).toBe(0);
  });
});

test('a refused deletion hands no link over', async () => {
  await WAYS.demote(bare, bob.id, ann);
  await keyed.createLink({ user_id: ann.id });
  const { status } = await bare.delete(`/v2/users/${ann.id}?give_links_to=${bob.id}`, ann);
  expect([status, await db.count(`urls WHERE user_id = ${ann.id}`)]).toEqual([409, 1]);
});
