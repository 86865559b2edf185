import { DataSource } from 'typeorm';
import { dataSourceOptions } from '../../src/runtime/database/data-source';
import { counts } from '../../../../test/support/client';
import { createDatabase, migratedDatabase } from '../../../../test/support/postgres';
import { onCleanup, times, until } from '../../../../test/support/resources';
import { launch, runToEnd, startService } from '../../../../test/support/service';

/** The layout of a database that the Flask service made, with ids loaded past its sequences. */
const FLASK = `
  CREATE TABLE users (id serial PRIMARY KEY, username varchar(150) NOT NULL,
    email varchar(255) NOT NULL UNIQUE, created_at timestamp NOT NULL);
  CREATE TABLE urls (id serial PRIMARY KEY, user_id integer NOT NULL REFERENCES users ON DELETE CASCADE,
    short_code varchar(20) NOT NULL, original_url text NOT NULL, title varchar(500) NOT NULL,
    is_active boolean NOT NULL, created_at timestamp NOT NULL, updated_at timestamp NOT NULL);
  CREATE TABLE events (id serial PRIMARY KEY, url_id integer REFERENCES urls, user_id integer REFERENCES users,
    event_type varchar(50) NOT NULL, timestamp timestamp NOT NULL, details jsonb NOT NULL);
  CREATE UNIQUE INDEX user_username ON users (username);
  CREATE UNIQUE INDEX url_short_code ON urls (short_code);
  CREATE INDEX idx_urls_short_code ON urls (short_code);
  CREATE INDEX url_user_id ON urls (user_id);
  CREATE INDEX event_url_id ON events (url_id);
  CREATE INDEX idx_events_timestamp ON events (timestamp DESC);
  INSERT INTO users VALUES (40, 'zoë', 'zoe@example.com', '2025-03-30 02:30:00.1234');
  INSERT INTO urls VALUES
    (7, 40, 'Health', 'https://example.com/a', 'Kept', true, '2025-01-01', '2025-01-02 03:04:05.000006'),
    (8, 40, 'odd', E'https://example.com/\\r\\nSet-Cookie: a', '', true, '2025-01-01', '2025-01-01');
  INSERT INTO events VALUES (90, 7, 40, 'redirect', '2025-01-03', '{"n": 12345678901234567890}'),
    (91, NULL, NULL, 'deleted', '2025-01-04', '{}')`;

const migrate = (db) => runToEnd({ DATABASE_URL: db.url }, { args: ['migrate'] });

async function flaskDatabase() {
  const db = await createDatabase();
  await db.query(FLASK);
  return db;
}

async function databaseOfThirdRelease() {
  const db = await createDatabase();
  const options = dataSourceOptions(db.url, { size: 1, statementTimeoutSeconds: 0 });
  const earlier = await new DataSource({
    ...options,
    migrations: options.migrations.slice(0, 17),
  }).initialize();
  await earlier.runMigrations().finally(() => earlier.destroy());
  return db;
}

const flaskRows = (db) =>
  db.query(`SELECT (id, username, email, created_at)::text FROM users UNION ALL
    SELECT (id, user_id, short_code, original_url, title, is_active, created_at, updated_at)::text FROM urls
    UNION ALL SELECT (id, url_id, user_id, event_type, timestamp, details)::text FROM events ORDER BY 1`);

const schemaOf = (db) =>
  db.query(`
    SELECT indexdef FROM pg_indexes WHERE schemaname = 'public' UNION ALL
    SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace
    UNION ALL SELECT sequencename || data_type FROM pg_sequences UNION ALL
    SELECT (table_name, column_name, data_type, character_maximum_length, is_nullable, column_default)::text
    FROM information_schema.columns WHERE table_schema = 'public' ORDER BY 1`);

test("the Flask service's database is adopted with every row, and ends with the same schema", async () => {
  const [adopted, fresh] = [await flaskDatabase(), await migratedDatabase()];
  const before = await flaskRows(adopted);
  const runs = await Promise.all(times(3, () => migrate(adopted)));
  expect(runs.map((run) => [run.ending, run.stderr])).toEqual(times(3, () => [0, '']));
  expect(await flaskRows(adopted)).toEqual(before);
  expect(await schemaOf(adopted)).toEqual(await schemaOf(fresh));
});

test("an adopted database is served, through the Flask service's settings", async () => {
  const db = await flaskDatabase();
  const { hostname, port, pathname, username, password } = new URL(db.url);
  const api = await startService(
    {
      DATABASE_URL: '',
      DATABASE_HOST: hostname,
      DATABASE_PORT: port,
      DATABASE_NAME: pathname.slice(1),
      DATABASE_USER: username,
      DATABASE_PASSWORD: password,
    },
    db,
  );
  expect((await api.get('/users/40')).body.created_at).toBe('2025-03-30T02:30:00.123400');
  expect((await api.get('/urls/7')).body).toMatchObject({
    created_at: '2025-01-01T00:00:00',
    updated_at: '2025-01-02T03:04:05.000006',
  });
  expect(await db.query('SELECT url_id, clicks FROM click_totals')).toEqual([
    { url_id: '7', clicks: '1' },
  ]);
  expect((await api.get('/v2/urls/7/stats?from=2025-01-03&to=2025-01-03')).body.clicks).toBe(1);
  expect((await api.createUser()).id).toBe(41);
  expect((await api.createLink()).id).toBe(9);
  expect((await api.get('/events?url_id=9')).body).toMatchObject([{ id: 92 }]);
  expect((await api.visit('Health')).status).toBe(302);
  expect((await api.visit('odd')).headers.location).toBe(
    'https://example.com/%0D%0ASet-Cookie:%20a',
  );
  expect((await api.delete('/users/40')).status).toBe(204);
});

test('reports of 0.3.0 take their maker’s present reach, and the audit log tells who made what', async () => {
  const db = await databaseOfThirdRelease();
  await db.query(`
    INSERT INTO users (username, email, role, invitation_digest, invitation_expires_at) VALUES
      ('thief', 't@example.com', 'admin', NULL, NULL), ('member', 'm@example.com', 'member', 'i', '2100-01-01');
    INSERT INTO api_keys (name, digest) VALUES ('by the thief', 'a'), ('by that key', 'b'), ('unrelated', 'c');
    INSERT INTO reports (name, digest, user_id, tag) VALUES ('member', 'a', 2, 'x'), ('API_KEY', 'b', NULL, 'x');
    INSERT INTO audit_log (user_id, actor, action, subject, changes) VALUES
      (1, '{}', 'key.created', '{"type": "key", "id": 1, "name": "by the thief"}', '{"user_id": null}'),
      (NULL, '{"key_name": "by the thief"}', 'key.created', '{"type": "key", "id": 2, "name": "by that key"}', '{}'),
      (1, '{}', 'user.invited', '{"type": "user", "id": 2}', '{}'),
      (NULL, '{"via": "single sign-on"}', 'user.updated', '{"type": "user", "id": 1}', '{"role": {}}')`);
  const api = await startService({}, db);
  expect((await api.get('/v2/users/1/lock-out')).body.items.map(({ name }) => name).sort()).toEqual(
    ['by that key', 'by the thief', 'member'],
  );
  expect(await db.query('SELECT reach FROM reports ORDER BY id')).toEqual([
    { reach: { userId: 2, teamIds: [], domainIds: [] } },
    { reach: null },
  ]);
  expect(await db.query('SELECT username FROM users WHERE role_from_provider')).toEqual([
    { username: 'thief' },
  ]);
  const states = async (service) =>
    (await service.get('/v2/reports')).body.items.map(({ state }) => state);
  expect(await states(api)).toEqual(['live', 'live']);
  expect(await states(await startService({ API_KEY: 'the-next-key-of-the-tests' }, db))).toEqual([
    'ended',
    'live',
  ]);
});

test('former destinations and posted events go to a team only where they were surely its own', async () => {
  const db = await databaseOfThirdRelease();
  const record = `'{"actor": {}, "short_code": "moved", "team_id": 1}'`;
  await db.query(`INSERT INTO teams (name) VALUES ('Sales');
    INSERT INTO users (username, email) VALUES ('owner', 'a@example.com'), ('teammate', 'b@example.com');
    INSERT INTO team_members VALUES (2, 1);
    INSERT INTO urls (short_code, original_url, title, is_active, user_id, team_id)
      SELECT unnest('{stayed,moved}'::text[]), 'first', '', true, 1, 1;
    UPDATE urls SET original_url = 'second'; UPDATE urls SET original_url = 'third';
    INSERT INTO events (url_id, user_id, event_type, details, context) VALUES
      (1, 1, 'posted', '{}', '{"actor": {}}'), (1, 1, 'imported', '{}', NULL),
      (2, 1, 'before', '{}', '{"actor": {}}'), (2, 1, 'updated', '{"team_id": 1}', ${record}),
      (2, 1, 'updated', '{"original_url": "second"}', ${record}), (2, 1, 'after', '{}', '{"actor": {}}');
    INSERT INTO click_days (day, clicks) VALUES ('2025-01-01', 0);
    INSERT INTO click_sums SELECT id, '2025-01-01', extract(epoch FROM date '2025-01-01') / 900, 3,
      json_build_object('t:' || left(md5('second'), 12), 2) FROM urls`);

  const api = await startService({}, db);
  async function seenBy(user_id, link) {
    const { key } = await api.created('/v2/keys', { name: 'Key', user_id });
    const read = async (path) => (await api.get(`/v2/urls/${link}/${path}`, { key })).body;
    return [
      counts((await read('stats?from=2025-01-01&to=2025-01-01')).destinations),
      (await read('history')).items.map(({ event_type }) => event_type).reverse(),
    ];
  }
  expect([await seenBy(2, 1), await seenBy(2, 2), await seenBy(1, 2)]).toEqual([
    [{ first: 1, second: 2 }, ['posted', 'imported']],
    [{ Other: 1, second: 2 }, ['updated', 'updated', 'after']],
    [{ first: 1, second: 2 }, ['before', 'updated', 'updated', 'after']],
  ]);
});

test('sums and waiting clicks of 0.2.0 keep their figures, also those of a link whose id was reused', async () => {
  const db = await databaseOfThirdRelease();
  const names = (count) => ({ 'r:a.example': count, 'c:JP': count });
  await db.query(
    `INSERT INTO urls (short_code, original_url, title, is_active) VALUES ('a', 'https://example.com/', '', true)`,
  );
  await db.query(
    `INSERT INTO click_stats SELECT scope, owner, span, 96 * 15000, clicks, bots, breakdown
     FROM (VALUES ('link', 1, 125, 2, $1::json), ('user', 1, 125, 2, $1), ('all', 0, 130, 3, $2)) given (scope, owner, clicks, bots, breakdown),
       unnest('{1,96}'::int[]) span`,
    [names(125), names(130)],
  );
  // Of every ten events, one is no click, one is a bot's, and two went to another address.
  await db.query(
    `INSERT INTO pending_clicks (size, url_ids, user_ids, times, visitors, destinations)
     SELECT count(*), array_agg(1), array_agg(NULL::bigint), array_agg($1::bigint),
       string_agg(CASE n % 10 WHEN 0 THEN '' WHEN 1 THEN 'bot'
         ELSE 'r:site' || n % 2 || E'.example\\tc:NZ\\tb:Firefox\\ts:Linux\\td:Desktop' END, E'\\n' ORDER BY n),
       string_agg(CASE WHEN n % 10 > 7 THEN 'digest' ELSE '' END, E'\\n' ORDER BY n)
     FROM generate_series(1, 12000) n GROUP BY n / 997`,
    [Date.UTC(2012, 0, 1)],
  );
  const api = await startService({}, db);
  async function figuresOf(path, day) {
    const { body } = await api.get(`${path}/stats?from=${day}&to=${day}&tz=Asia/Tokyo`);
    return [
      body.clicks,
      body.bot_clicks,
      body.clicks_without_detail,
      counts(body.referrers),
      counts(body.countries),
      counts(body.destinations ?? []),
    ];
  }
  const waiting = [
    9600,
    1200,
    9600,
    { 'site0.example': 4800, 'site1.example': 4800 },
    { NZ: 9600 },
  ];
  expect([
    await figuresOf('/v2/urls/1', '2011-01-26'),
    await figuresOf('/v2', '2011-01-26'),
    await figuresOf('/v2/urls/1', '2012-01-01'),
    await figuresOf('/v2', '2012-01-01'),
  ]).toEqual([
    [125, 2, 125, { 'a.example': 125 }, { JP: 125 }, { 'https://example.com/': 125 }],
    [130, 3, 130, { 'a.example': 125, Other: 5 }, { JP: 130 }, {}],
    [...waiting, { 'https://example.com/': 7200, Unknown: 2400 }],
    [...waiting, {}],
  ]);
});

test('clicks of 0.3.0 keep their ids and details, also when the first try is cut short', async () => {
  const db = await databaseOfThirdRelease();
  await db.query(`
    INSERT INTO users (username, email) VALUES ('owner', 'a@example.com');
    INSERT INTO urls (short_code, original_url, title, is_active) VALUES ('a', 'https://example.com/', '', true);
    INSERT INTO click_totals VALUES (1, 10, 1);
    INSERT INTO click_days (day, clicks) VALUES ('2020-01-01', 1), ('2026-05-05', 4);
    INSERT INTO click_names (name) VALUES ('r:Direct'), (E'c:DE\\tb:Chrome\\ts:Linux\\td:Desktop\\tv:qr'), (E'bot\\tv:link');
    INSERT INTO events (url_id, user_id, event_type, timestamp, details, referrer, profile, person, referrer_name) VALUES
      (1, 1, 'created', '2020-01-01', '{}', NULL, NULL, NULL, NULL),
      (1, 1, 'redirect', '2020-01-01 01:02:03.456789', '{"short_code": "old"}', 1, 2, 7, NULL),
      (1, NULL, 'redirect', '2026-05-05', '{"short_code": "a"}', 0, 2, 8, 'r:unlisted.example'),
      (1, NULL, 'redirect', '2026-05-05', '{"short_code": "a"}', NULL, 3, NULL, NULL),
      (NULL, 1, 'redirect', '2026-05-05', '{"short_code": "gone"}', 1, 2, 9, NULL),
      (1, 1, 'redirect', '2026-05-05', '{"by": "hand"}', 1, 2, 9, NULL)`);
  const before = await db.query(`SELECT id::int, url_id::int, user_id::int, event_type, details,
    regexp_replace(to_char(timestamp, 'YYYY-MM-DD"T"HH24:MI:SS.US'), '\\.0+$', '') AS timestamp FROM events ORDER BY id`);

  // It waits for this once the clicks have moved.
  const release = await db.hold('LOCK click_days');
  const cut = launch({ DATABASE_URL: db.url }, { args: ['migrate'] });
  await until(() => cut.stderr.includes('Moved 4 of 5 clicks'));
  await cut.stop('SIGKILL');
  await release();

  const api = await startService({}, db);
  expect((await api.get('/events')).body).toEqual(before);
  expect((await api.get('/v2/clicks/feed')).body.items).toMatchObject([
    { id: 2, referrer: 'Direct', country: 'DE', via: 'qr', destination: 'https://example.com/' },
    { id: 3, referrer: 'unlisted.example' },
    { id: 4, bot: true, destination: null },
    { id: 5, url_id: null },
  ]);
  const { body } = await api.get('/v2/stats?from=2020-01-01');
  expect([body.clicks, body.bot_clicks, counts(body.countries)]).toEqual([4, 1, { DE: 4 }]);
  // Seven of the total's ten came with an import.
  await api.post(
    '/v2/imports/clicks?url_id=1',
    times(9, (n) => ({ time: `2019-01-1${n}` })),
  );
  expect((await api.get('/v2/urls/1')).body.clicks).toBe(12);
});

test('a migration that fails changes nothing', async () => {
  const db = await flaskDatabase();
  await db.query('CREATE TABLE click_totals (in_the_way int)');
  const before = await schemaOf(db);
  const run = await migrate(db);
  expect([run.ending, run.stdout]).toEqual([1, '']);
  expect(run.stderr).toMatch(/^Cannot migrate.*click_totals.*\n$/);
  await db.query('DROP TABLE IF EXISTS waypost_migrations');
  expect(await schemaOf(db)).toEqual(before);
});

test('an index that 0.3.0 left half built is built again', async () => {
  const [db, fresh] = [await databaseOfThirdRelease(), await migratedDatabase()];
  await db.query(`INSERT INTO events (event_type, details) VALUES ('x', '{}'), ('x', '{}')`);
  await expect(
    db.query('CREATE UNIQUE INDEX CONCURRENTLY events_by_other_type ON events (event_type)'),
  ).rejects.toThrow('could not create');
  expect((await migrate(db)).ending).toBe(0);
  expect(await schemaOf(db)).toEqual(await schemaOf(fresh));
});

test('a database that is not UTF-8 is refused', async () => {
  const run = await migrate(
    await createDatabase(`ENCODING 'SQL_ASCII' LOCALE 'C' TEMPLATE template0`),
  );
  expect([run.ending, run.stderr]).toEqual([1, expect.stringContaining('must be UTF8')]);
});

test('the entities and the migrations agree', async () => {
  const db = await migratedDatabase();
  const options = dataSourceOptions(db.url, { size: 1, statementTimeoutSeconds: 0 });
  const dataSource = await new DataSource(options).initialize();
  onCleanup(() => dataSource.destroy());
  // TypeORM reads a schema with many queries at once on one connection, which pg warns of.
  const runner = dataSource.createQueryRunner();
  const query = runner.query.bind(runner);
  let last = Promise.resolve();
  runner.query = (...args) => (last = last.then(() => query(...args)));
  dataSource.createQueryRunner = () => runner;
  const { upQueries } = await dataSource.driver.createSchemaBuilder().log();
  expect(upQueries.map(({ query }) => query)).toEqual([]);
});
