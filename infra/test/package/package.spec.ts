import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { NPM_ENVIRONMENT as env } from '../../../test/support/commits';
import { onCleanup, tempFolder } from '../../../test/support/resources';
import { ROOT, serve } from '../../../test/support/service';

const npm = async (cwd, ...args) =>
  (await promisify(execFile)('npm', [...args, '--prefer-offline'], { cwd, env })).stdout;

async function expectServesFrom(source) {
  const cwd = tempFolder();
  writeFileSync(join(cwd, 'package.json'), '{}');
  await npm(cwd, 'install', source);
  const api = await serve({ HOME: cwd }, { cwd, command: ['npx', '--no', 'waypost'] });
  onCleanup(api.stop);
  const link = await api.createLink();
  expect((await api.visit(link.short_code)).headers.location).toBe(link.original_url);
  const script = /src="(\/app\/[^"]+\.js)"/.exec((await api.get('/')).text)[1];
  expect((await api.get(script)).text).toContain('Search, or paste a short link');
}

test('the tarball holds built code only, and serves', async () => {
  const folder = tempFolder();
  const [{ filename, files }] = Object.values(
    JSON.parse(await npm(ROOT, 'pack', '--json', '--pack-destination', folder)),
  );
  const built =
    /^(bin\/\w+\.js|dist\/.*\.js|dist\/apps\/dashboard\/.*\.(html|css|svg|ico|txt|gz|br)|package\.json|README\.md|LICENSE)$/;
  expect(
    files.map(({ path }) => path).filter((path) => !built.test(path) || /spec|\/test\//.test(path)),
  ).toEqual([]);
  await expectServesFrom(join(folder, filename));
});

test('an install from the last commit builds itself, and serves', () =>
  expectServesFrom(`git+file://${ROOT}`));
