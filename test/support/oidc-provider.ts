import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onCleanup, tempFolder } from './resources';
import { ROOT } from './service';

export const CLIENT = { OIDC_CLIENT_ID: 'waypost', OIDC_CLIENT_SECRET: 'secret-of-the-tests' };

// A process of its own, as Jest cannot load the package. Its built-in forms take any password.
const PROGRAM = `
  import { appendFileSync, readFileSync } from 'node:fs';
  import Provider from 'oidc-provider';
  const [port, callback, file, methods] = process.argv.slice(1);
  const told = () => JSON.parse(readFileSync(file));
  const clientAuthMethods = methods.split(',');
  const provider = new Provider('http://localhost:' + port, {
    clients: [{ client_id: '${CLIENT.OIDC_CLIENT_ID}', client_secret: '${CLIENT.OIDC_CLIENT_SECRET}',
      redirect_uris: [callback], token_endpoint_auth_method: clientAuthMethods[0] }],
    clientAuthMethods,
    pkce: { required: () => true },
    claims: { email: ['email', 'email_verified', 'xms_edov'], groups: ['groups', '_claim_names'] },
    conformIdTokenClaims: false,
    findAccount: (_, sub) => ({ accountId: sub, claims: (use) => ({ sub, ...told()[use] }) }),
  });
  // The package takes the secret either way, whichever the client is registered for.
  provider.use(async (context, next) => {
    if (context.path !== '/token') return next();
    const used = context.get('authorization') ? 'client_secret_basic' : 'client_secret_post';
    appendFileSync(file + '.log', used + ' ');
    if (used === (told().registered ?? used)) return next();
    context.status = 401;
    context.body = { error: 'invalid_client', error_description: 'not registered for ' + used };
  });
  provider.listen(port, '127.0.0.1', () => process.send('ready'))`;

/** A real provider on loopback. Its discovery document lists `methods`. */
export async function startProvider(
  port,
  callback,
  methods = ['client_secret_basic', 'client_secret_post'],
) {
  const file = join(tempFolder(), 'next.json');
  const child = spawn(
    process.execPath,
    ['--input-type=module', '-e', PROGRAM, port, callback, file, methods.join()],
    {
      cwd: ROOT,
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    },
  );
  const exited = once(child, 'exit');
  const stop = () => (child.kill('SIGKILL'), exited);
  onCleanup(stop);
  await Promise.race([
    once(child, 'message'),
    exited.then(() => Promise.reject(new Error('The provider did not start'))),
  ]);
  return {
    stop,
    /** For the next sign-in: the claims of `id_token` and `userinfo`, and the only method `registered`. */
    prepare(next) {
      writeFileSync(file, JSON.stringify(next));
      writeFileSync(`${file}.log`, '');
    },
    /** How the client has sent its secret since then. */
    methodsUsed: () => readFileSync(`${file}.log`, 'utf8').trim().split(' '),
  };
}

const pairsOf = (lines = []) => lines.map((line) => line.split(';')[0]);

/** Goes through single sign-on as a browser would. Gives Waypost's cookie, or the problem's name. */
async function throughProvider(api, subject, { cancel = false } = {}) {
  const start = await api.get('/v2/session/oidc', { key: null });
  const jar = new Map();
  const forms = [{ prompt: 'login', login: subject, password: 'any' }, { prompt: 'consent' }];
  let address = new URL(start.headers.location);
  while (!/\/(app|oidc\/callback)$/.test(address.pathname)) {
    if (address.hostname !== 'localhost') throw new Error(`Signing on led to ${address}`);
    const isForm = address.pathname.startsWith('/interaction/');
    const form = isForm && !cancel && forms.shift();
    const response = await fetch(isForm && cancel ? `${address}/abort` : address, {
      ...(form && { method: 'POST', body: new URLSearchParams(form) }),
      headers: { Cookie: [...jar.values()].join('; ') },
      redirect: 'manual',
    });
    const [text, location] = [await response.text(), response.headers.get('location')];
    if (!location) throw new Error(`${address} answered ${text}`);
    for (const pair of pairsOf(response.headers.getSetCookie())) jar.set(pair.split('=')[0], pair);
    address = new URL(location, address);
  }
  const headers = { Cookie: pairsOf(start.headers['set-cookie']).join('; ') };
  const end = address.search
    ? await api.get(address.pathname + address.search, { key: null, headers })
    : start;
  return {
    cookie: pairsOf(end.headers['set-cookie']).find((pair) => /^waypost_session=./.test(pair)),
    problem: end.headers.location.split('problem=')[1],
  };
}

/** Gives the user's name, or the problem's. */
export async function signOn(api, subject, options) {
  const { cookie, problem } = await throughProvider(api, subject, options);
  if (problem) return problem;
  return (await api.get('/v2/me', { key: null, headers: { Cookie: cookie } })).body.username;
}

export async function signOnCookie(api, subject) {
  const { cookie, problem } = await throughProvider(api, subject);
  if (!cookie) throw new Error(`Signing on ended with "${problem}"`);
  return cookie;
}
