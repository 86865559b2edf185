import { parse } from 'csv-parse/sync';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { LONGEST_RULES } from '../../../../test/support/long-rules';
import { tempFolder, times } from '../../../../test/support/resources';
import { KEY, runToEnd, startService, WAYPOST } from '../../../../test/support/service';

/** Too small to hold one of these answers whole. */
const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=130' };
const LINKS = 120;
/** Every fourth link is small, so that pieces hold both kinds. */
const isLong = (id) => id % 4 > 0;
const ids = times(LINKS, (n) => n + 1);

async function startWithLongLinks(count) {
  const api = await startService(SMALL_HEAP, undefined, { command: WAYPOST });
  const user = await api.createUser('owner');
  await api.createLink({ short_code: 'c1', user_id: user.id, rules: LONGEST_RULES });
  await api.db.query(`
    INSERT INTO urls (short_code, user_id, original_url, title, is_active, rules)
    SELECT 'c' || n, user_id, original_url, '', true, CASE WHEN n % 4 > 0 THEN rules ELSE '[]' END
    FROM urls, generate_series(2, ${count}) n ORDER BY n;
    INSERT INTO click_totals SELECT id, id, 0 FROM urls`);
  return Object.assign(api, { user });
}

describe('with links whose rules are as long as allowed', () => {
  let api;
  beforeAll(async () => void (api = await startWithLongLinks(LINKS)));
  const expectRules = (rows, rulesOf) => {
    expect(rulesOf(rows.find(({ id }) => isLong(id)))).toEqual(LONGEST_RULES);
    expect(rows.map((row) => rulesOf(row).length)).toEqual(
      rows.map(({ id }) => (isLong(id) ? 20 : 0)),
    );
  };

  test('a page is whole and in order, in each API', async () => {
    const { body, headers } = await api.get(`/v2/urls?limit=${LINKS - 1}&sort=created`);
    expect(headers['content-type']).toBe('application/json; charset=utf-8');
    expect(body.items.map(({ clicks }) => clicks)).toEqual(ids.slice(1).reverse());
    expectRules(body.items, ({ rules }) => rules);
    const rest = await api.get(`/v2/urls?sort=created&cursor=${body.next_cursor}`);
    expect(rest.body).toMatchObject({ items: [{ id: 1 }], next_cursor: null });

    const codes = ids.map((id) => `c${id}`);
    expect((await api.get('/urls?per_page=1000')).body.map(({ short_code }) => short_code)).toEqual(
      codes,
    );
    const { shortUrls } = (await api.get('/rest/v3/short-urls?itemsPerPage=-1&orderBy=visits-ASC'))
      .body;
    expect(shortUrls.data.map((link) => [link.shortCode, link.hasRedirectRules])).toEqual(
      ids.map((id) => [`c${id}`, isLong(id)]),
    );
    expect(shortUrls.pagination.itemsInCurrentPage).toBe(LINKS);
    const { links } = (
      await api.get('/yourls-api.php?action=stats&filter=bottom&limit=1000&format=json')
    ).body;
    expect(Object.values(links).map(({ clicks }) => clicks)).toEqual(ids);
  });

  test('the export is whole, and the command line reads it back', async () => {
    const { text } = await api.get('/v2/exports/urls');
    const rows = parse(text, { bom: true, columns: true });
    expect(rows.map(({ id, clicks, username }) => [+id, +clicks, username])).toEqual(
      ids.map((id) => [id, id, 'owner']),
    );
    expectRules(rows, ({ rules }) => JSON.parse(rules || '[]'));

    const file = join(tempFolder(), 'links.csv');
    writeFileSync(file, text);
    const env = { ...SMALL_HEAP, DATABASE_URL: api.db.url };
    expect(await runToEnd(env, { command: WAYPOST, args: ['import', 'urls', file] })).toMatchObject(
      {
        ending: 0,
        stdout: `Rows read: ${LINKS}. Imported: 0. Already there: ${LINKS}. Problems: 0.\n`,
      },
    );
  });

  test('so are events and a history that hold such rules', async () => {
    await api.db.query(`INSERT INTO events (id, url_id, event_type, details)
      SELECT 1000 + id, 1, 'updated', jsonb_build_object('rules', rules) FROM urls`);
    const events = (await api.get('/events?event_type=updated&per_page=1000')).body;
    expect(events.map(({ id }) => id - 1000)).toEqual(ids);
    expect(Object.keys(events[0])).toEqual([
      'id',
      'url_id',
      'user_id',
      'event_type',
      'timestamp',
      'details',
    ]);
    expectRules(events, ({ details }) => details.rules);
    const history = (await api.get(`/v2/urls/1/history?limit=${LINKS}`)).body;
    expect([history.items.length, history.next_cursor]).toEqual([LINKS, '1001']);
    expectRules(history.items, ({ details }) => details.rules);
  });
});

describe('a slow reader of a long page', () => {
  /** Its headers have come, and the rest waits for the reader. */
  async function begin(api, key) {
    const options = { port: api.port, host: '127.0.0.1', headers: { 'X-API-Key': key } };
    return (await once(get({ ...options, path: '/v2/urls?limit=1000' }), 'response'))[0];
  }

  test('gets no link that has meanwhile gone, or left their hands', async () => {
    const api = await startWithLongLinks(70);
    const { key } = await api.created('/v2/keys', { name: 'Own', user_id: api.user.id });
    const answer = await begin(api, key);
    await api.delete('/v2/urls/1');
    await api.patch('/v2/urls/2', { user_id: null });
    const { items } = JSON.parse(Buffer.concat(await answer.toArray()));
    expect(items.map(({ id }) => id)).toEqual(ids.slice(2, 70).reverse());
  });

  test('is cut off if the database fails, and never given a shorter list', async () => {
    const api = await startWithLongLinks(70);
    const answer = await begin(api, KEY);
    await api.db.query('ALTER TABLE urls RENAME TO gone');
    await expect(answer.toArray()).rejects.toThrow('aborted');
  });
});

test("work on a user's many links gets its true answer, however long it takes", async () => {
  const api = await startService({ REQUEST_TIMEOUT_SECONDS: '4' });
  const [leaver, heir] = [await api.createUser(), await api.createUser()];
  await api.db.query(`
    INSERT INTO urls (short_code, user_id, original_url, title, is_active, tags)
    SELECT n, ${leaver.id}, 'https://example.com/', '', true, '{old}' FROM generate_series(1, 5001) n;
    CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.75); RETURN NULL; END';
    CREATE TRIGGER dawdle AFTER UPDATE OR DELETE ON urls EXECUTE FUNCTION dawdle()`);
  expect((await api.delete(`/v2/users/${leaver.id}?give_links_to=${heir.id}`)).status).toBe(204);
  expect(await api.db.count(`urls WHERE user_id = ${heir.id}`)).toBe(5001);
  expect((await api.put('/rest/v3/tags', { oldName: 'old', newName: 'new' })).status).toBe(204);
  expect((await api.delete(`/users/${heir.id}`)).status).toBe(204);
  await api.get('/v2/stats');
  expect([
    await api.db.count('urls'),
    await api.db.count(`events WHERE event_type = 'deleted'`),
  ]).toEqual([0, 5001]);
});
