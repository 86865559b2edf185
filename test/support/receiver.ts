import { once } from 'node:events';
import { createServer } from 'node:http';
import { onCleanup, times } from './resources';

export const ALLOWED = { ALLOW_PRIVATE_WEBHOOKS: 'true' };
export const ALL = ['link.created', 'link.updated', 'link.deleted', 'link.clicked'];

/** They make an event of 160 KB. */
export const LONG_RULES = times(20, () => ({
  when: { percent: 1 },
  url: `https://example.com/${'x'.repeat(8000)}`,
}));

/** A new hook, and its receiver. */
export async function hookOn(api, events = ALL) {
  const receiver = await startReceiver();
  const { id, secret } = await api.created('/v2/webhooks', { url: receiver.url, events });
  const state = async (through = api) =>
    (await through.get('/v2/webhooks')).body.items.find((hook) => hook.id === id);
  return Object.assign(receiver, { id, secret, state });
}

/** A webhook's receiver on loopback. `answer` gives the status, and may take its time. `headers` go with it. */
export async function startReceiver() {
  const receiver = {
    url: '',
    deliveries: [],
    open: 0,
    mostOpen: 0,
    answer: () => 204,
    headers: { Location: '/elsewhere' },
    /** Those of deliveries that it accepted. */
    events: () =>
      receiver.deliveries
        .filter(({ status }) => status < 300)
        .flatMap(({ text }) => JSON.parse(text).events),
  };
  const server = createServer(async (request, response) => {
    receiver.mostOpen = Math.max(receiver.mostOpen, ++receiver.open);
    let isOpen = true;
    const end = () => isOpen && ((isOpen = false), receiver.open--);
    response.on('close', end);
    const pieces = await request.toArray().catch(() => undefined);
    if (!pieces) return;
    const delivery = {
      path: request.url,
      headers: request.headers,
      text: Buffer.concat(pieces).toString(),
    };
    receiver.deliveries.push(delivery);
    delivery.status = await receiver.answer(delivery);
    end();
    response.writeHead(delivery.status, receiver.headers).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onCleanup(() => server.close().closeAllConnections());
  return Object.assign(receiver, { url: `http://127.0.0.1:${server.address().port}/hook` });
}
