import { BASE_URL } from './settings';

const pairsOf = (lines = []) => lines.map((line) => line.split(';')[0]);

/** Goes through the provider's forms as a browser would, and gives Waypost's cookie. */
export async function signOn(api, subject) {
  const start = await api.get('/v2/session/oidc', { key: null });
  const jar = new Map();
  let address = start.headers.location;
  const forms = [{ prompt: 'login', login: subject, password: 'any' }, { prompt: 'consent' }];
  while (!address.startsWith(BASE_URL)) {
    const form = address.includes('/interaction/') && forms.shift();
    const { headers, status } = await fetch(address, {
      ...(form && { method: 'POST', body: new URLSearchParams(form) }),
      headers: { Cookie: [...jar.values()].join('; ') },
      redirect: 'manual',
    });
    if (!headers.has('location')) throw new Error(`${address} answered ${status}`);
    for (const pair of pairsOf(headers.getSetCookie())) jar.set(pair.split('=')[0], pair);
    address = new URL(headers.get('location'), address).href;
  }
  const end = await api.get(address.slice(BASE_URL.length), {
    key: null,
    headers: { Cookie: pairsOf(start.headers['set-cookie']).join('; ') },
  });
  const cookie = pairsOf(end.headers['set-cookie']).find((pair) => /^waypost_session=./.test(pair));
  if (!cookie) throw new Error(`Signing on ended at ${end.headers.location}`);
  return cookie;
}
