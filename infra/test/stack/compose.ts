import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { createClient } from '../../../test/support/client';
import { until } from '../../../test/support/resources';
import { startTraffic } from '../../../test/support/traffic';

export const FOLDER = process.env.STACK_FOLDER;
const ENV_FILE = ['--env-file', join(__dirname, 'settings.env')];
export const COMPOSE = `docker-compose ${ENV_FILE.join(' ')}`;

export async function run(program, args, env = {}, cwd = FOLDER) {
  const options = { cwd, env: { ...process.env, COMPOSE, ...env }, maxBuffer: 2 ** 28 };
  return (await promisify(execFile)(program, args, options)).stdout.trim();
}

export const docker = (...args) => run('docker', args);
export const composeWith = (env, ...args) => run('docker-compose', [...ENV_FILE, ...args], env);
export const composeIn = (cwd, ...args) => run('docker-compose', [...ENV_FILE, ...args], {}, cwd);
export const compose = (...args) => composeWith({}, ...args);

/** A service's containers, in any state. */
export async function containers(service) {
  const ids = await docker('ps', '-aq', '--filter', `label=com.docker.compose.service=${service}`);
  return ids ? JSON.parse(await docker('inspect', ...ids.split('\n'))) : [];
}

export const idOf = async (service) => (await containers(service))[0].Id;
export const addressOf = (container) =>
  Object.values(container.NetworkSettings.Networks)[0].IPAddress;
export const exec = async (service, ...command) => docker('exec', await idOf(service), ...command);
export const sql = (query) => exec('postgres', 'psql', '-U', 'waypost', '-Atc', query);

export async function logsOf(service) {
  const lines = (await docker('logs', '--tail', '20000', await idOf(service))).split('\n');
  return lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
}

/** Polls at a pace that leaves the machine to the stack. */
export function eventually(check) {
  return until(async () => {
    await sleep(400);
    return check();
  }, 180_000);
}

export function healthy(service, count = 1) {
  return eventually(async () => {
    const all = await containers(service);
    const states = all.map(({ State }) => State.Running && State.Health.Status);
    expect(states).toEqual(Array(count).fill('healthy'));
    return all;
  });
}

export const clicksOf = async (link) =>
  Number(await sql(`SELECT count(*) FROM clicks WHERE url_id = ${link.id}`));

/**
 * A reload closes idle connections, as HTTP allows at any time, so this client keeps none.
 * `Connection: close` would not do: such a request still takes one that an earlier request left.
 */
export const throughNginx = (key) => createClient(80, key, { keepAlive: false });

export const administrator = async () =>
  throughNginx(await exec('app', 'cat', '/secrets/app/api-key'));

/** Traffic that leaves the machine to the stack. */
export const steadily = (request) => startTraffic((n) => sleep(60).then(() => request(n)), 3);

/** Whatever an earlier file has left. */
export async function removeStack() {
  await run('sh', [
    '-c',
    'docker ps -aq | xargs -r docker rm -f; docker volume prune -f; docker network prune -f',
  ]);
}
