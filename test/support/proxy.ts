import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onCleanup } from './resources';

/** A TCP relay in front of a real server, to break one replica's connection and not another's. */
export async function startProxy(targetUrl) {
  let target = new URL(targetUrl);
  const sockets = new Set();
  let [refusing, silent] = [false, false];
  const proxy = {
    url: '',
    /** Sees what the client sends. It may return a function that takes over the answer. */
    intercept: undefined,
    cut() {
      refusing = true;
      for (const socket of sockets) socket.destroy();
    },
    mend: () => (refusing = false),
    /** As a name that now leads elsewhere: open connections stay where they are. */
    moveTo: (url) => (target = new URL(url)),
    /** From now on nothing passes, not even the end of a connection. */
    fallSilent: () => (silent = true),
  };
  const server = createServer({ noDelay: true }, (client) => {
    if (refusing) return client.destroy();
    const upstream = connect({ host: target.hostname, port: Number(target.port), noDelay: true });
    const drop = () => silent || [client, upstream].forEach((socket) => socket.destroy());
    for (const socket of [client, upstream]) {
      sockets.add(socket.on('error', drop).on('close', () => (sockets.delete(socket), drop())));
    }
    let onAnswer;
    client.on('data', (bytes) => {
      if (silent) return;
      onAnswer = proxy.intercept?.(bytes.toString('latin1'));
      upstream.write(bytes);
    });
    upstream.on('data', (bytes) => {
      const pass = () => silent || client.write(bytes);
      if (onAnswer) onAnswer({ text: bytes.toString('latin1'), pass, drop });
      else pass();
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onCleanup(() => (proxy.cut(), server.close()));
  proxy.url = targetUrl.replace(`:${target.port}`, `:${server.address().port}`);
  return proxy;
}
