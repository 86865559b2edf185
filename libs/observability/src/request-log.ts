import type { TextBuffer } from '@waypost/text-buffer';
import { type DestinationStream, type Logger, symbols } from 'pino';
import { LogOutput } from './log-output';
import { CHECKPOINTS, NOT_PASSED, type RequestTrace } from './request-trace';

const LONGEST_PATH = 512;
const NEEDS_ESCAPING = /[^ !#-[\]-~]/;

/** What pino offers to integrations. */
interface Parts {
  [symbols.streamSym]: DestinationStream;
  [symbols.timeSym]: () => string;
  [symbols.chindingsSym]: string;
}

/** A request's log line. The usual one is put together here, in a fraction of pino's time. */
export function logRequest(
  log: Logger,
  trace: RequestTrace,
  status: number,
  traceId?: string,
): void {
  const { id, method, route, spent, error } = trace;
  const path = trace.path.slice(0, LONGEST_PATH);
  const parts = log as unknown as Parts;
  const output = parts[symbols.streamSym];
  if (status >= 500 || error !== undefined || !(output instanceof LogOutput)) {
    const line = {
      request_id: id,
      trace_id: traceId,
      method,
      path,
      route,
      status,
      latency_ms: trace.elapsed / 1000,
      timings: trace.timings,
      err: error,
    };
    return log[status < 500 ? 'info' : 'error'](line, 'request');
  }
  const line = log.isLevelEnabled('info') && output.startLine();
  if (!line) return;
  line.text('{"level":"info"').text(parts[symbols.timeSym]()).text(parts[symbols.chindingsSym]);
  line.text(',"request_id":"').text(escaped(id));
  if (traceId) line.text('","trace_id":"').text(traceId);
  line.text('","method":"').text(method).text('","path":"').text(escaped(path));
  line.text('","route":"').text(escaped(route)).text('","status":').integer(status);
  addMilliseconds(line.text(',"latency_ms":'), trace.elapsed);
  line.text(',"timings":{');
  let opening = '"';
  CHECKPOINTS.forEach((name, at) => {
    const micro = spent[at] ?? NOT_PASSED;
    if (micro === NOT_PASSED) return;
    addMilliseconds(line.text(opening).text(name).text('":'), micro);
    opening = ',"';
  });
  line.text('},"msg":"request"}\n');
}

const escaped = (text: string): string =>
  NEEDS_ESCAPING.test(text) ? JSON.stringify(text).slice(1, -1) : text;

function addMilliseconds(line: TextBuffer, micro: number): void {
  const whole = Math.floor(micro / 1000);
  line
    .integer(whole)
    .text('.')
    .integer(micro - 1000 * whole, 3);
}
