import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createClient } from './client';
import { createDatabase, migratedDatabase } from './postgres';
import { onCleanup, tempFolder, until } from './resources';

export const KEY = 'key-of-the-tests';
export const ROOT = join(__dirname, '../..');
export const WAYPOST = [process.execPath, join(ROOT, 'bin/waypost.js')];

/** The same code from one file, on a heap that need not be collected while it loads. */
const BUNDLED = [
  process.execPath,
  '--initial-old-space-size=96',
  '--min-semi-space-size=8',
  join(__dirname, 'run-bundle.js'),
];

/** A busy machine must not pass for a failed Redis. A test that wants the real deadline says so. */
const PATIENT = { CACHE_TIMEOUT_MS: '20000' };
export const USUAL_DEADLINE = { CACHE_TIMEOUT_MS: '' };

/** Runs the built command with nothing of this process's settings, in a zone far from UTC. */
export function launch(env, { args = [], command, ...options } = {}) {
  const { PATH, TEST_BUNDLE } = process.env;
  const [program, ...programArgs] = [...(command ?? (TEST_BUNDLE ? BUNDLED : WAYPOST)), ...args];
  const child = spawn(program, programArgs, {
    cwd: tempFolder(),
    env: { PATH, TEST_BUNDLE, TZ: 'Asia/Kolkata', PORT: '0', ...PATIENT, ...env },
    ...options,
  });
  const exited = once(child, 'close').then(([code, signal]) => (run.ending = code ?? signal));
  const run = {
    child,
    stdout: '',
    stderr: '',
    ending: undefined,
    exited,
    logs: () =>
      run.stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
    stop: (signal = 'SIGTERM') => (child.kill(signal), exited),
  };
  child.stdout.setEncoding('utf8').on('data', (text) => (run.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (run.stderr += text));
  onCleanup(() => run.stop('SIGKILL'));
  return run;
}

export async function runToEnd(env, options) {
  const run = launch(env, options);
  await run.exited;
  return run;
}

export async function serve(env, options) {
  const run = launch(env, options);
  await until(() => run.ending !== undefined || run.stderr.includes('curl '));
  // A free port is chosen seconds before it is listened on, so any connection may take it meanwhile.
  if (!env.PORT && /^Port \d+ is already in use/.test(run.stderr)) return serve(env, options);
  if (run.ending !== undefined) throw new Error(`It did not start:\n${run.stderr}${run.stdout}`);
  const port = Number(/running at http:\/\/localhost:(\d+)/.exec(run.stderr)[1]);
  const key = env.API_KEY ?? /wp_[\w-]+/.exec(run.stderr)?.[0];
  return Object.assign(run, createClient(port, key), { port, key });
}

/** A replica on `database`, or on a new one. */
export async function startService(env = {}, database, options) {
  // Another command may be an earlier release, which makes its own tables.
  const db = database ?? (await (options?.command ? createDatabase() : migratedDatabase()));
  const service = await serve(
    { DATABASE_URL: db.url, API_KEY: KEY, RATE_LIMIT: '0', ...env },
    options,
  );
  return Object.assign(service, { db });
}

/** As the README starts it. */
export const npmStart = (env) =>
  serve(
    { HOME: tempFolder(), npm_config_update_notifier: 'false', ...env },
    { cwd: ROOT, command: ['npm', 'start'] },
  );
