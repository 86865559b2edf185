import type { RequestTrace } from '@waypost/observability';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Domain } from '../domains/domains.schemas';

/** A visitor's request, and what is needed to answer it. */
export interface Visit {
  request: IncomingMessage;
  response: ServerResponse;
  trace: RequestTrace;
  domain: Domain;
  /** The path that is to be forwarded, once the link is known. */
  rest: string | undefined;
}

const DRAINED = { _dumped: true };

export const isReading = ({ trace: { method } }: Visit): boolean =>
  method === 'GET' || method === 'HEAD';

/** Never to be cached, whatever the status, so that edits and counts keep working. */
export function sendRedirect(
  { request, response, trace }: Visit,
  status: number,
  location: string,
): void {
  // Spares Node draining and closing the stream of an empty body, as its `optimizeEmptyRequests` does from 24.12.
  if (request.complete && request.readableLength === 0) Object.assign(request, DRAINED);
  response.writeHead(status, {
    Location: location,
    'Cache-Control': 'no-store',
    'Content-Length': '0',
    'X-Request-ID': trace.id,
  });
  response.end();
  trace.mark('serialize');
}
