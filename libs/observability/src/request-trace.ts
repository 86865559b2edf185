import type { IncomingMessage } from 'node:http';
import { performance } from 'node:perf_hooks';
import { newRequestId } from './request-id';

/** In the order in which a request passes them. */
export const CHECKPOINTS = [
  'middleware',
  'cache_get',
  'db_read',
  'cache_set',
  'serialize',
  'after_request',
] as const;
export type Checkpoint = (typeof CHECKPOINTS)[number];
export const NOT_PASSED = -1;

/** The caller's span, from a W3C `traceparent` header. */
export interface ParentSpan {
  traceId: string;
  spanId: string;
  sampled: boolean;
}

export interface Checkpoints {
  /** Adds the time since the previous checkpoint to this one. */
  mark(checkpoint: Checkpoint): void;
}

const USABLE_ID = /^[\x20-\x7e]{1,128}$/;
const TRACEPARENT =
  /^(?!ff)[\da-f]{2}-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-([\da-f]{2})(-|$)/;
const NONE_PASSED = CHECKPOINTS.map(() => NOT_PASSED);
const traces = new WeakMap<IncomingMessage, RequestTrace>();

/**
 * The id and timings of one request. It is passed by hand, because on Node 20
 * AsyncLocalStorage slows every promise in the process, those of redirects too.
 */
export class RequestTrace implements Checkpoints {
  readonly id: string;
  readonly method: string;
  /** Without the query string, where a careless client may put its key. */
  readonly path: string;
  readonly parent: ParentSpan | undefined;
  readonly startedAt = performance.now();
  /** Microseconds for each of `CHECKPOINTS`. */
  readonly spent = NONE_PASSED.slice();
  /** Microseconds from the start to the latest checkpoint. */
  elapsed = 0;
  route = 'unmatched';
  /** Set when the fault is the server's, to be logged with the request. */
  error: unknown;
  /** Set for work that the request timeout must not cut short. */
  longRunning = false;

  constructor(request: IncomingMessage) {
    const given = request.headers['x-request-id'];
    const url = request.url ?? '';
    const query = url.indexOf('?');
    this.id = typeof given === 'string' && USABLE_ID.test(given) ? given : newRequestId();
    this.parent = parentOf(request.headers.traceparent);
    this.method = request.method ?? '';
    this.path = query < 0 ? url : url.slice(0, query);
  }

  static of(request: IncomingMessage): RequestTrace {
    const trace = traces.get(request);
    if (!trace) throw new Error('The request has no trace attached');
    return trace;
  }

  attachTo(request: IncomingMessage): void {
    traces.set(request, this);
  }

  mark(checkpoint: Checkpoint): void {
    const at = CHECKPOINTS.indexOf(checkpoint);
    const elapsed = Math.round((performance.now() - this.startedAt) * 1000);
    this.spent[at] = Math.max(this.spent[at] ?? 0, 0) + elapsed - this.elapsed;
    this.elapsed = elapsed;
  }

  /** Milliseconds for each checkpoint that was passed. */
  get timings(): Record<string, number> {
    return Object.fromEntries(
      CHECKPOINTS.flatMap((name, at) => {
        const spent = this.spent[at] ?? NOT_PASSED;
        return spent === NOT_PASSED ? [] : [[name, spent / 1000]];
      }),
    );
  }
}

function parentOf(header: string | string[] | undefined): ParentSpan | undefined {
  const match = typeof header === 'string' && TRACEPARENT.exec(header);
  if (!match) return undefined;
  const [, traceId = '', spanId = '', flags = ''] = match;
  return { traceId, spanId, sampled: parseInt(flags, 16) % 2 === 1 };
}
