import { TOTP } from 'otpauth';

export const PASSWORD = 'a long enough password';

/** Options for a client's request, as a browser on the service's own page would send it. */
export function cookieFrom(api, answer) {
  if (answer.status !== 200)
    throw new Error(`Signing in answered ${answer.status}: ${answer.text}`);
  const Cookie = answer.headers['set-cookie'][0].split(';')[0];
  return { key: null, headers: { Cookie, Origin: `http://127.0.0.1:${api.port}` } };
}

export const signIn = (api, json, headers) => api.post('/v2/session', json, { key: null, headers });

/** A user who has accepted an invitation, and is signed in with `cookie`. */
export async function addPerson(api, username, role) {
  const user = await api.created('/v2/users', { username, email: `${username}@example.com`, role });
  const { token } = await api.created(`/v2/users/${user.id}/invitation`);
  return { ...user, cookie: cookieFrom(api, await signIn(api, { token, password: PASSWORD })) };
}

/** What an authenticator app shows, `steps` half-minutes from now. */
export const codeOf = (secret, steps = 0) =>
  new TOTP({ secret }).generate({ timestamp: Date.now() + steps * 30_000 });
