import cors from 'cors';
import type { RequestHandler } from 'express';

/** Lets pages on `origins` call the API with a key. The lists are the same as Nginx's. */
export function allowOrigins(origins: string[]): RequestHandler {
  const allow = cors({
    origin: origins.includes('*') ? '*' : origins,
    methods: 'GET, POST, PUT, PATCH, DELETE',
    allowedHeaders:
      'Authorization, Content-Type, Idempotency-Key, X-API-Key, X-Request-ID, traceparent',
    exposedHeaders:
      'Content-Disposition, Deprecation, Import-Counts, Link, Location, Retry-After, X-Request-ID',
    maxAge: 600,
  });
  // An OPTIONS request that is no preflight still gets the route's own methods.
  return (request, response, next) =>
    request.method === 'OPTIONS' && !request.headers.origin
      ? next()
      : allow(request, response, next);
}
