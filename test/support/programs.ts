import { accessSync, constants } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';

/** Where `.ci/install` puts what Debian lacks. */
const TOOLS = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'waypost-tools/bin');

/** System programs that some suites need, and the Debian package of each. */
const PACKAGES = {
  'redis-server': 'redis-server',
  curl: 'curl',
  script: 'bsdutils',
  prometheus: 'prometheus',
  promtool: 'prometheus',
  'prometheus-alertmanager': 'prometheus-alertmanager',
  chromium: 'chromium',
  openssl: 'openssl',
  pebble: 'pebble',
  caddy: 'caddy',
  pgbouncer: 'pgbouncer',
  strace: 'strace',
  'systemd-analyze': 'systemd',
};

export function which(program) {
  const folders = [TOOLS, ...process.env.PATH.split(delimiter), '/usr/sbin'];
  return folders
    .map((folder) => join(folder, program))
    .find((file) => {
      try {
        accessSync(file, constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
}

const advice = (program) =>
  `${program} is missing (${program in PACKAGES ? `apt-get install ${PACKAGES[program]}` : 'see .ci/install'})`;

export function missingPrograms() {
  return Object.keys(PACKAGES)
    .filter((program) => !which(program))
    .map((program) => `${advice(program)}: the suites that need it cannot run.`);
}

/** `describe` for a suite that an obstacle may keep from running. It then skips, or under CI fails. */
export function describeUnless(obstacle, name, suite) {
  const [run, check] = [describe, test];
  if (!obstacle) run(name, suite);
  else if (process.env.CI !== 'true') run.skip(`${name}: ${obstacle}`, suite);
  else check(name, () => Promise.reject(new Error(obstacle)));
}

/** `describe` for a suite that needs system programs. */
export function describeWith(programs, name, suite) {
  const missing = programs.find((program) => !which(program));
  describeUnless(missing && advice(missing), name, suite);
}
