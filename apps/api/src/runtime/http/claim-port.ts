import { OperatorError } from '@waypost/settings';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';

/** Checks that a port can be bound, and frees it again. Port 0 picks a free one. */
export async function claimPort(host: string, port: number): Promise<number> {
  const server = createServer((socket) => socket.destroy()).listen(port, host);
  await once(server, 'listening').catch((error: unknown) => {
    throw cannotListen(host, port, error);
  });
  const bound = (server.address() as AddressInfo).port;
  await once(server.close(), 'close');
  return bound;
}

export function cannotListen(host: string, port: number, error: unknown): OperatorError {
  const { code } = error as NodeJS.ErrnoException;
  return new OperatorError(
    code === 'EADDRINUSE'
      ? `Port ${port} is already in use on ${host}. Free it, or set PORT to another one.`
      : `Cannot listen on ${host} port ${port} (${String(code)}). Check HOST and PORT.`,
  );
}
