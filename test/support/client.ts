import { randomUUID } from 'node:crypto';
import { Agent, request } from 'node:http';
import { onCleanup } from './resources';

export const BROWSER =
  'Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36';
export const PHONE =
  'Mozilla/5.0 (iPhone; CPU iPhone OS 17_4 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.4 Mobile/15E148 Safari/604.1';
// Only ever sent in a header. Both blocks have belonged to these countries for decades.
export const [JAPAN, GERMANY] = ['133.11.0.1', '2001:638::1'];

/** A breakdown of statistics, by name. */
export const counts = (list) => Object.fromEntries(list.map(({ name, clicks }) => [name, clicks]));

/** Sends paths byte for byte, and never follows a redirect. */
export function createClient(port, key, { keepAlive = true } = {}) {
  const agent = new Agent({ keepAlive });
  onCleanup(() => agent.destroy());

  function send(method, path, { json, body, headers, key: useKey = key } = {}) {
    const payload = json === undefined ? body : JSON.stringify(json);
    const allHeaders = {
      ...(useKey && { 'X-API-Key': useKey }),
      ...(payload !== undefined && {
        'Content-Type': 'application/json',
        'Content-Length': Buffer.byteLength(payload),
      }),
      ...headers,
    };
    return new Promise((resolve, reject) => {
      const options = { host: '127.0.0.1', port, method, path, headers: allHeaders, agent };
      request(options, (response) => read(response).then(resolve, reject))
        .on('error', reject)
        .end(payload);
    });
  }

  async function created(path, json) {
    const { status, body, text } = await send('POST', path, { json });
    if (status !== 201) throw new Error(`POST ${path} answered ${status}: ${text}`);
    return body;
  }

  return {
    send,
    get: (path, options) => send('GET', path, options),
    post: (path, json, options) => send('POST', path, { json, ...options }),
    put: (path, json, options) => send('PUT', path, { json, ...options }),
    patch: (path, json, options) => send('PATCH', path, { json, ...options }),
    delete: (path, options) => send('DELETE', path, options),
    visit: (code, headers) =>
      send('GET', `/${code}`, { key: null, headers: { 'User-Agent': BROWSER, ...headers } }),
    /** Where a visit is sent, or its status if it is sent nowhere. */
    async leadsTo(code, headers) {
      const answer = await send('GET', `/${code}`, {
        key: null,
        headers: { 'User-Agent': BROWSER, ...headers },
      });
      return answer.headers.location ?? answer.status;
    },
    async upload(path, content, field = 'file') {
      const form = new FormData();
      form.set(field, new Blob([content]), 'upload.csv');
      const encoded = new Response(form);
      const headers = { 'Content-Type': encoded.headers.get('content-type') };
      return send('POST', path, { body: Buffer.from(await encoded.arrayBuffer()), headers });
    },
    created,
    createUser(name = randomUUID()) {
      return created('/users', { username: name, email: `${name}@example.com` });
    },
    createDomain: (host = `${randomUUID()}.example`, fields) =>
      created('/v2/domains', { base_url: `https://${host}`, ...fields }),
    createLink: (fields) =>
      created('/v2/urls', { original_url: 'https://example.com/', ...fields }),
    /** The sum of a metric's series that have all of `labels`. */
    async metric(name, labels = {}) {
      const wanted = Object.entries(labels).map(([label, value]) => `${label}="${value}"`);
      return (await send('GET', '/metrics')).text
        .split('\n')
        .filter((line) => line.startsWith(`${name}{`) || line.startsWith(`${name} `))
        .filter((line) => wanted.every((pair) => line.includes(pair)))
        .reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
    },
  };
}

async function read(response) {
  const bytes = Buffer.concat(await response.toArray());
  const text = bytes.toString();
  const isJson =
    text !== '' &&
    /json/.test(response.headers['content-type']) &&
    !response.headers['content-encoding'];
  const { statusCode: status, headers } = response;
  return { status, headers, bytes, text, body: isJson ? JSON.parse(text) : undefined };
}
