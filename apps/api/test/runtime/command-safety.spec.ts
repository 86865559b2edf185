import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DataSource } from 'typeorm';
import { dataSourceOptions } from '../../src/runtime/database/data-source';
import { migrations } from '../../src/runtime/database/migrations';
import { DataFolder } from '../../src/runtime/embedded-postgres/data-folder';
import { connect, createDatabase, migratedDatabase } from '../../../../test/support/postgres';
import { describeWith } from '../../../../test/support/programs';
import { startRedis } from '../../../../test/support/redis';
import { onCleanup, tempFolder, until } from '../../../../test/support/resources';
import { KEY, runToEnd, serve, startService } from '../../../../test/support/service';

const waypost = (env, line, cwd) => runToEnd(env, { args: line.split(' '), cwd });
const refusal = (words) => ({ ending: 1, stdout: '', stderr: expect.stringMatching(words) });

const SHORTEN = 'shorten https://example.com/';
const LATER = `INSERT INTO waypost_migrations (timestamp, name) VALUES (9e12, 'Later')`;

/** Every row of every table, with the transaction that wrote it. */
async function contentsOf(db) {
  const tables = await db.query(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  const contents = {};
  for (const { tablename } of tables)
    contents[tablename] = await db.query(`SELECT xmin, t::text FROM ${tablename} t ORDER BY 2`);
  return contents;
}

/** A database on which several jobs have work to do. */
async function dueForUpkeep() {
  const db = await migratedDatabase();
  await db.query(`
    INSERT INTO urls (short_code, original_url, title, is_active, tags) VALUES ('a', 'https://example.com/', '', true, '{x}');
    INSERT INTO events (url_id, event_type, timestamp, details) VALUES (1, 'redirect', '2020-01-01', '{}');
    INSERT INTO click_secrets VALUES (1, 'old');
    INSERT INTO event_writers (id, position, written_at) VALUES (gen_random_uuid(), 1, '2020-01-01');
    INSERT INTO cache_invalidations (key) VALUES ('stale')`);
  return db;
}

describe('background jobs', () => {
  test('run in the server, and in no command', async () => {
    const db = await dueForUpkeep();
    const env = { DATABASE_URL: db.url, EVENT_RETENTION_DAYS: '1' };
    const before = await contentsOf(db);
    expect(await waypost(env, 'key list')).toMatchObject({ ending: 0, stderr: '' });
    expect(await contentsOf(db)).toEqual(before);

    await startService(env, db);
    for (const gone of [
      'events',
      `click_secrets WHERE secret = 'old'`,
      `event_writers WHERE written_at < '2021-01-01'`,
    ])
      await until(async () => (await db.count(gone)) === 0);
  });

  describeWith(['redis-server'], 'with Redis', () => {
    test("a command leaves the server's stale keys for the server to remove", async () => {
      const [db, redis] = await Promise.all([dueForUpkeep(), startRedis()]);
      const before = await contentsOf(db);
      const env = { DATABASE_URL: db.url, REDIS_URL: redis.url };
      expect((await waypost(env, 'key list')).ending).toBe(0);
      expect(await contentsOf(db)).toEqual(before);
    });

    test.each(['its Redis', 'no Redis'])(
      "the change of a command with %s reaches the server's cache",
      async (which) => {
        const { url: REDIS_URL } = await startRedis();
        const api = await startService({ REDIS_URL });
        const env = { DATABASE_URL: api.db.url, REDIS_URL: which === 'no Redis' ? '' : REDIS_URL };
        await expectArchiveSeen(api, env);
      },
    );
  });

  test("a command's change reaches the cache in the server's memory", async () => {
    const env = { DATA_DIR: tempFolder(), API_KEY: KEY };
    const api = await serve(env);
    onCleanup(api.stop);
    await expectArchiveSeen(api, env);
  });

  async function expectArchiveSeen(api, env) {
    const { short_code } = await api.createLink({ short_code: 'cached' });
    await until(async () => {
      await api.visit(short_code);
      return (await api.metric('cache_hits_total')) > 0;
    });
    expect((await waypost(env, `archive ${short_code}`)).ending).toBe(0);
    await until(async () => (await api.visit(short_code)).status === 410, 15_000);
  }
});

describe('a database of', () => {
  async function earlierDatabase() {
    const db = await createDatabase();
    const dataSource = await new DataSource({
      ...dataSourceOptions(db.url, { size: 1, statementTimeoutSeconds: 0 }),
      migrations: migrations.slice(0, -1),
    }).initialize();
    await dataSource.runMigrations().finally(() => dataSource.destroy());
    return db;
  }
  async function flaskDatabase() {
    const db = await createDatabase();
    await db.query('CREATE TABLE urls AS SELECT 1 AS id');
    return db;
  }

  test.each([
    ['an earlier release', earlierDatabase],
    ['the Flask service', flaskDatabase],
  ])('%s is migrated by no ordinary command', async (_, make) => {
    const db = await make();
    const before = await contentsOf(db);
    for (const line of ['key list', 'demo']) {
      expect(await waypost({ DATABASE_URL: db.url }, line)).toMatchObject(
        refusal(/earlier version.*"waypost migrate"/),
      );
    }
    expect(await contentsOf(db)).toEqual(before);
  });

  test('a later release is refused by all, even with a migration pending', async () => {
    const db = await earlierDatabase();
    await db.query(LATER);
    const before = await contentsOf(db);
    for (const line of ['serve', 'migrate', 'demo', SHORTEN]) {
      expect(await waypost({ DATABASE_URL: db.url }, line)).toMatchObject({
        ending: 1,
        stderr: expect.stringMatching(/^This database belongs to a later version.*\n$/),
      });
    }
    expect(await contentsOf(db)).toEqual(before);
  });

  test('a later release is not backed up either', async () => {
    const env = { DATA_DIR: tempFolder() };
    onCleanup((await serve(env)).stop);
    const folder = new DataFolder(env.DATA_DIR);
    await connect(folder.url(folder.postmaster().port)).query(LATER);
    expect(await waypost(env, 'backup file')).toMatchObject(refusal('later version'));
  });
});

describe('where there is no database', () => {
  test.each([
    SHORTEN,
    'key create',
    'user add ann ann@example.org --role admin',
    'team add Sales',
    'domain add https://go.example.org',
    'import urls ../links.csv',
    'export',
    'backup file',
  ])('"%s" makes none, and says how to go on', async (line) => {
    const cwd = join(tempFolder(), 'empty');
    mkdirSync(cwd);
    writeFileSync(join(cwd, '../links.csv'), 'https://example.com/');
    expect(await waypost({}, line, cwd)).toMatchObject(
      refusal(`no database in ${cwd}/data. Run this command in the folder.*"waypost migrate"`),
    );
    expect(readdirSync(cwd)).toEqual([]);
  });

  test('an empty PostgreSQL stays empty, and its password is not shown', async () => {
    const db = await createDatabase();
    const run = await waypost({ DATABASE_URL: db.url }, SHORTEN);
    expect(run).toMatchObject(refusal('no database in 127.0.0.1.*Check that DATABASE_URL'));
    expect(run.stderr).not.toContain(new URL(db.url).password);
    expect(await contentsOf(db)).toEqual({});
  });

  test('"demo" makes one, and says where', async () => {
    const cwd = tempFolder();
    expect(await waypost({}, 'demo', cwd)).toMatchObject({
      ending: 0,
      stderr: `Made a new database in ${join(cwd, 'data')}.\n`,
    });
    expect((await waypost({}, 'export', cwd)).stdout).toContain('Launch announcement');
  });
});
