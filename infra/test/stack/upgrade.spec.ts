import { chmodSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildCommit } from '../../../test/support/commits';
import { tempFolder } from '../../../test/support/resources';
import { LAST_RELEASE } from '../../../test/releases/releases';
import {
  administrator,
  clicksOf,
  compose,
  composeIn,
  containers,
  eventually,
  FOLDER,
  healthy,
  idOf,
  removeStack,
  run,
  sql,
  steadily,
} from './compose';

// In order, under one flow of traffic: two upgrades that fail, and one that succeeds.
let clone, api, link, traffic, old, nginx;

const upgrade = (env) => run('infra/compose/upgrade.sh', [], env, clone);
const replicas = async () => (await containers('app')).map(({ Id }) => Id).sort();

beforeAll(async () => {
  await removeStack();
  const release = buildCommit(LAST_RELEASE);
  clone = tempFolder();
  await run('cp', [
    '-r',
    ...['docker-compose.yml', 'infra'].map((name) => join(release, name)),
    clone,
  ]);
  // The release's code and libraries cover those of today's image: its own would take minutes to build.
  await compose('build', 'init-db', 'app', 'autoscaler');
  chmodSync(release, 0o755);
  // Its volume is mounted inside the read-only cover.
  mkdirSync(join(release, 'data'), { recursive: true });
  const covered = { volumes: [`${release}:/app:ro`] };
  const override = join(clone, 'docker-compose.override.yml');
  writeFileSync(
    override,
    JSON.stringify({ services: { 'init-db': covered, app: covered, autoscaler: covered } }),
  );
  await composeIn(clone, 'up', '-d', '--no-build', 'autoscaler');
  rmSync(override);
  await Promise.all([healthy('app', 2), healthy('nginx'), healthy('autoscaler')]);
  [old, nginx, api] = [await replicas(), await idOf('nginx'), await administrator()];

  link = await api.createLink();
  // Only a cached link, as an old replica may refuse the rest once the database is migrated.
  traffic = steadily(() => api.visit(link.short_code));
  await traffic.more(30);
  // As `git pull` does, it puts new files in the old ones' places.
  await run('cp', ['-r', '--preserve=mode', '--remove-destination', `${FOLDER}/.`, clone]);
});

test('a failed migration leaves the old version serving, and a backup', async () => {
  await sql('CREATE TABLE clicks (in_the_way int)');
  await expect(upgrade()).rejects.toThrow('The migration failed');
  await sql('DROP TABLE clicks');
  const [backup] = readdirSync(clone).filter((name) => name.endsWith('.dump'));
  expect([
    statSync(join(clone, backup)).size > 1000,
    readdirSync(clone).some((name) => name.endsWith('.part')),
  ]).toEqual([true, false]);
  expect([await replicas(), await sql(`SELECT to_regclass('url_codes')`)]).toEqual([old, '']);
});

test('so does a replica that does not become healthy', async () => {
  await expect(upgrade({ LOG_LEVEL: 'loud' })).rejects.toThrow(
    /LOG_LEVEL.*did not become healthy/s,
  );
  expect(await replicas()).toEqual(old);
  await healthy('autoscaler');
});

test('a good one replaces every replica, with no failed redirect and no lost click', async () => {
  await upgrade();
  const upgraded = await healthy('app', 2);
  const [autoscaler] = await healthy('autoscaler');
  const mounts = [...upgraded, autoscaler].flatMap(({ Mounts }) => Mounts);
  expect(mounts.map(({ Destination }) => Destination)).not.toContain('/app');
  expect([await idOf('nginx'), (await api.get('/v2/clicks/feed')).status]).toEqual([nginx, 200]);
  await eventually(async () =>
    expect((await api.get('/v2/status')).body.checks).toContainEqual(
      expect.objectContaining({ name: 'backups', state: 'ok' }),
    ),
  );

  await traffic.more(30);
  const outcomes = await traffic.stop();
  expect(Object.keys(outcomes)).toEqual(['302']);
  await eventually(async () => {
    const { clicks } = (await api.get(`/v2/urls/${link.id}`)).body;
    const stats = (await api.get(`/v2/urls/${link.id}/stats`)).body;
    expect([await clicksOf(link), clicks, stats.clicks]).toEqual(Array(3).fill(outcomes[302]));
  });
});
