import { HttpException } from '@nestjs/common';
import type { RequestTrace } from '@waypost/observability';
import { EncodingError, UnreadableFileError } from '@waypost/tables';
import { type ServerResponse, STATUS_CODES } from 'node:http';
import { isOutage } from '../database/faults';
import { sendText } from '../http/send-text';
import { ClientError, type ErrorCode, STATUSES, TooSoon } from './client-error';

export type StatusOverrides = Partial<Record<ErrorCode, number>>;

const EXTRA_HEADERS: Partial<Record<ErrorCode, Record<string, string>>> = {
  unauthorized: { 'WWW-Authenticate': 'Bearer' },
  second_factor_required: { 'WWW-Authenticate': 'Bearer' },
  rate_limited: { 'Retry-After': '1' },
  unavailable: { 'Retry-After': '2' },
};

/** Anything but a ClientError is the server's fault: it is logged, and its text is withheld. */
export function toClientError(error: unknown, trace: RequestTrace): ClientError {
  if (error instanceof ClientError) return error;
  if (error instanceof EncodingError)
    return new ClientError('unreadable_file', error.message, undefined, {
      undecodable_line: error.line,
    });
  if (error instanceof UnreadableFileError)
    return new ClientError('unreadable_file', error.message);
  if (error instanceof HttpException && error.getStatus() === 429) {
    return new ClientError('rate_limited', error.message);
  }
  if (isOutage(error)) {
    trace.error = String(error);
    return new ClientError('unavailable', 'The database is unavailable; try again shortly');
  }
  trace.error = error;
  return new ClientError('internal_error', 'Internal server error');
}

export function sendError(
  response: ServerResponse,
  trace: RequestTrace,
  error: unknown,
  overrides: StatusOverrides = {},
): void {
  const { code, message, fields, members } = toClientError(error, trace);
  const status = overrides[code] ?? STATUSES[code];
  if (trace.path.startsWith('/v2/')) {
    const problem = { type: 'about:blank', title: STATUS_CODES[status], status, detail: message };
    const body = { ...problem, code, request_id: trace.id, errors: fields, ...members };
    sendText(
      response,
      trace,
      status,
      'application/problem+json',
      JSON.stringify(body),
      error instanceof TooSoon ? { 'Retry-After': String(error.seconds) } : headersFor(code),
    );
  } else {
    const body = { error: message, details: fields };
    sendText(response, trace, status, 'application/json', JSON.stringify(body), headersFor(code));
  }
}

export function headersFor(code: ErrorCode): Record<string, string> {
  return EXTRA_HEADERS[code] ?? {};
}
