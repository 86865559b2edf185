export const STATUSES = {
  bad_request: 400,
  invalid_json: 400,
  invalid_parameter: 400,
  unreadable_file: 400,
  unauthorized: 401,
  second_factor_required: 401,
  forbidden: 403,
  not_found: 404,
  method_not_allowed: 405,
  request_timeout: 408,
  taken: 409,
  in_use: 409,
  idempotency_conflict: 409,
  stale_cursor: 409,
  gone: 410,
  too_large: 413,
  invalid_fields: 422,
  unknown_user: 422,
  rate_limited: 429,
  internal_error: 500,
  unavailable: 503,
} as const;

export type ErrorCode = keyof typeof STATUSES;
export type FieldProblems = Record<string, string>;

/** An error whose text is meant for the client. Its code is part of the API. */
export class ClientError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly fields?: FieldProblems,
    /** More for the answer, in v2. */
    readonly members?: object,
  ) {
    super(message);
  }
}

/** A 429 that knows how long the wait is. */
export class TooSoon extends ClientError {
  constructor(
    message: string,
    readonly seconds: number,
  ) {
    super('rate_limited', message);
  }
}

export function notFound(
  thing?:
    | 'User'
    | 'URL'
    | 'Event'
    | 'Key'
    | 'Domain'
    | 'Tag'
    | 'Webhook'
    | 'Certificate'
    | 'Logo'
    | 'Team'
    | 'Report',
): ClientError {
  return new ClientError('not_found', thing ? `${thing} not found` : 'Not found');
}

export function invalid(fields: FieldProblems, code: ErrorCode = 'invalid_fields'): ClientError {
  return new ClientError(code, 'Validation failed', fields);
}

export function found<T>(value: T | null | undefined, thing: Parameters<typeof notFound>[0]): T {
  if (value === undefined || value === null) throw notFound(thing);
  return value;
}

export function methodNotAllowed(): ClientError {
  return new ClientError('method_not_allowed', 'Method not allowed');
}

export function unknownUser(id: number | null | undefined): ClientError {
  return new ClientError('unknown_user', `User ${String(id)} not found`);
}
