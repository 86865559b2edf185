import type { Server } from 'node:http';
import type { InFlight } from './in-flight';

/** Longer than most proxies keep an idle connection, so that they are the ones to close it. */
export const KEEP_ALIVE_SECONDS = 75;

/** With one timer for each connection. Node's `keepAliveTimeout` would make one for each request. */
export function closeIdleConnections(server: Server, inFlight: InFlight, seconds: number): void {
  server.keepAliveTimeout = 0;
  server.setTimeout(seconds * 1000, (socket) => {
    if (!inFlight.all().some(({ response }) => response.req.socket === socket)) socket.destroy();
  });
}
