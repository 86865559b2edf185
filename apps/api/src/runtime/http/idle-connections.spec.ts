import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { closeIdleConnections } from './idle-connections';
import { InFlight } from './in-flight';

test('a connection outlasts a slow answer, and is closed once it is idle', async () => {
  const inFlight = new InFlight();
  const server = createServer(async (request, response) => {
    const exchange = inFlight.add(response, undefined);
    await once(request.socket, 'timeout');
    response.end('late');
    inFlight.remove(exchange);
  });
  closeIdleConnections(server, inFlight, 0.5);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const client = connect(server.address().port, '127.0.0.1');
  client.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n');
  expect((await client.toArray()).join('')).toMatch(/Connection: keep-alive.*late$/s);
  server.close();
});
