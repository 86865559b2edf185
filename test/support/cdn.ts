import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { counts, createClient, GERMANY, JAPAN } from './client';
import { onCleanup, times, until } from './resources';

/** In a CDN's place: it calls `port` from `localAddress`, and adds its visitor to X-Forwarded-For. */
export async function startCdn(port, key, localAddress = '127.0.0.1') {
  const clients = new Map();
  for (const visitor of [JAPAN, GERMANY]) {
    const server = createServer((incoming, response) => {
      const { method, url: path, headers } = incoming;
      headers['x-forwarded-for'] = [headers['x-forwarded-for'], visitor].filter(Boolean).join(', ');
      const options = {
        host: '127.0.0.1',
        port,
        localAddress,
        method,
        path,
        headers,
        agent: false,
      };
      const outgoing = request(options, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      );
      incoming.pipe(outgoing.on('error', () => response.destroy()));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onCleanup(() => server.close().closeAllConnections());
    clients.set(visitor, createClient(server.address().port, key));
  }
  return { as: (visitor) => clients.get(visitor) };
}

/** For a service whose RATE_LIMIT is under 50. */
export async function expectVisitorsApart(cdn, link) {
  const [japanese, german] = [cdn.as(JAPAN), cdn.as(GERMANY)];
  await german.visit(link.short_code);
  await japanese.visit(link.short_code);
  // A visitor cannot choose their own address.
  await japanese.visit(link.short_code, { 'X-Forwarded-For': GERMANY });
  await until(
    async () => {
      const { body } = await german.get(`/v2/urls/${link.id}/stats`);
      expect(counts(body.countries)).toEqual({ JP: 2, DE: 1 });
    },
    60_000,
    200,
  );

  const statusOf = async (client) => (await client.get('/v2/me')).status;
  await until(async () => {
    const flood = await Promise.all(times(100, () => statusOf(japanese)));
    // Between two refusals of the one, the other is served.
    const after = [await statusOf(german), await statusOf(japanese)];
    expect([flood.includes(429), ...after]).toEqual([true, 200, 429]);
  });
}
