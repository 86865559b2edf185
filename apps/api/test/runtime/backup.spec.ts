import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { dump } from '../../src/runtime/backup/dump';
import { DataFolder } from '../../src/runtime/embedded-postgres/data-folder';
import { connect, migratedDatabase } from '../../../../test/support/postgres';
import { onCleanup, tempFolder, times, until } from '../../../../test/support/resources';
import { launch, runToEnd, serve } from '../../../../test/support/service';
import { startTraffic } from '../../../../test/support/traffic';

const waypost = (DATA_DIR, ...args) => runToEnd({ DATA_DIR }, { args });
const refusal = (text) => ({ ending: 1, stderr: expect.stringContaining(text) });
const BASE_URL = 'https://s.example';

// A stopped service's folder, and a backup that was taken while it served. No test changes either.
let source, folder, file, key, odd, busy, deleted, clicksBefore, whileServing, secrets;
beforeAll(async () => {
  [source, folder] = [tempFolder(), tempFolder()];
  file = join(folder, 'my backup');
  const api = await serve({ DATA_DIR: source, BASE_URL });
  onCleanup(api.stop);
  key = api.key;
  const { host } = await api.createDomain();
  odd = await api.createLink({
    title: 'Tab\t, \\N, \\. and 日本語 😀',
    tags: ['a,b'],
    domain: host,
  });
  [busy, deleted] = [await api.createLink(), await api.createLink()];
  await api.delete(`/v2/urls/${deleted.id}`);
  const traffic = startTraffic(() => api.visit(busy.short_code), 1);
  clicksBefore = await until(
    async () => (await api.get(`/v2/urls/${busy.id}`)).body.clicks || false,
  );

  const cluster = new DataFolder(source);
  secrets = await connect(cluster.url(cluster.postmaster().port)).query(
    'SELECT secret FROM click_secrets',
  );
  whileServing = {
    backup: await waypost(source, 'backup', file),
    misplaced: await waypost(source, 'backup', join(folder, 'absent/file')),
    restore: await waypost(source, 'restore', '--force', file),
    statuses: Object.keys(await traffic.stop()),
  };
  await api.createLink({ short_code: 'later' });
  await api.stop();
});

function copyOfSource() {
  const copy = tempFolder();
  execFileSync('cp', ['-a', `${source}/.`, copy]);
  return copy;
}

test('a backup is taken while it serves, and a restore is refused meanwhile', () => {
  expect(whileServing).toMatchObject({
    backup: { ending: 0 },
    misplaced: refusal('No backup was made'),
    restore: refusal('Stop it'),
    statuses: ['302'],
  });
  expect([readdirSync(folder), statSync(file).mode & 0o777]).toEqual([['my backup'], 0o600]);
});

test('a backup takes the place of no file, also when two are made at once', async () => {
  const before = readFileSync(file);
  expect(await waypost(source, 'backup', file)).toMatchObject(refusal('already exists'));
  expect([readdirSync(folder), readFileSync(file).equals(before)]).toEqual([['my backup'], true]);

  const [db, target] = [await migratedDatabase(), tempFolder()];
  const release = await db.hold('LOCK urls');
  const both = Promise.allSettled(times(2, () => dump(db.url, join(target, 'same'))));
  await until(async () => (await db.blocked()) === 2);
  await release();
  expect((await both).map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  expect(readdirSync(target)).toEqual(['same']);
});

test('a restore ends an open transaction that holds it up, and says so', async () => {
  const DATA_DIR = copyOfSource();
  const cluster = new DataFolder(DATA_DIR);
  const restore = launch({ DATA_DIR }, { args: ['restore', '--force', file] });
  // The database runs only for the restore, which waits here until the session has begun.
  await until(() => cluster.postmaster() !== undefined, 60_000, 1);
  restore.child.kill('SIGSTOP');
  await until(() => cluster.postmaster().ready);
  const db = connect(`${cluster.url(cluster.postmaster().port)}?application_name=psql`);
  await db.hold('SELECT FROM urls');
  restore.child.kill('SIGCONT');
  await restore.exited;
  expect(restore).toMatchObject({
    ending: 0,
    stdout: expect.stringContaining('Restored'),
    stderr: expect.stringMatching(/^Ended session \d+ of psql, which held up the restore.\n$/),
  });
});

test("a backup lacks the day's secret", () => {
  const text = gunzipSync(readFileSync(file)).toString();
  expect(
    [busy.short_code, ...secrets.map(({ secret }) => secret)].map((each) => text.includes(each)),
  ).toEqual([true, false, false]);
});

test('a bad file, or a good one without --force, changes nothing', async () => {
  const whole = readFileSync(file);
  const edited = (from, to) =>
    gzipSync(Buffer.from(gunzipSync(whole).toString('latin1').replace(from, to), 'latin1'));
  const bad = join(tempFolder(), 'bad');
  for (const [bytes, text] of [
    ['', 'not a whole backup'],
    [whole.subarray(0, -4), 'not a whole backup'],
    [whole.map((byte, at) => (at === 500 ? ~byte : byte)), 'not a whole backup'],
    [gzipSync('id,url\n'.repeat(9)), 'starts with something else'],
    [edited('DomainsAndRules', 'FromNextVersion'), 'later version'],
    [
      edited(`${busy.id}\t\\N\t${busy.short_code}`, `x\t\\N\t${busy.short_code}`),
      'Nothing was restored',
    ],
  ]) {
    writeFileSync(bad, bytes);
    expect(await waypost(source, 'restore', '--force', bad)).toMatchObject(refusal(text));
  }
  expect(await waypost(source, 'restore', file)).toMatchObject(refusal('--force'));
  expect(await waypost(source, 'shorten', 'https://example.com/', '--code', 'later')).toMatchObject(
    refusal('already taken'),
  );
});

test.each([
  ['a new folder', () => [tempFolder()]],
  ['the old one, with --force', () => [copyOfSource(), '--force']],
])('it is restored whole into %s', async (_, choose) => {
  const [DATA_DIR, ...flags] = choose();
  expect(await waypost(DATA_DIR, 'restore', ...flags, file)).toMatchObject({ ending: 0 });
  const api = await serve({ DATA_DIR, BASE_URL });
  onCleanup(api.stop);
  const read = async (path) => (await api.get(path, { key })).body;
  expect([await read(`/v2/urls/${odd.id}`), await api.leadsTo('later')]).toEqual([odd, 404]);
  const files = new DataFolder(DATA_DIR);
  const stored = await connect(files.url(files.postmaster().port)).count('clicks');
  expect(stored).toBeGreaterThanOrEqual(clicksBefore);
  expect([
    (await read(`/v2/urls/${busy.id}/stats`)).clicks,
    (await read(`/v2/urls/${busy.id}`)).clicks,
  ]).toEqual([stored, stored]);
  const made = await api.post('/v2/urls', { original_url: 'https://example.com/' }, { key });
  expect(made.body.id).toBeGreaterThan(deleted.id);
});

test('both say what to do where there is no embedded database', async () => {
  expect(await waypost(tempFolder(), 'backup', file)).toMatchObject(refusal('no database'));
  const env = { DATABASE_URL: process.env.TEST_POSTGRES_URL };
  expect(await runToEnd(env, { args: ['restore', file] })).toMatchObject(refusal('pg_restore'));
});
