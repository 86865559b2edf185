import { RequestHandler } from 'express';
import { allowOrigins } from './cors';

/**
 * As Shlink does, serves its three versions alike, and to pages on any origin. Those get no cookie
 * through, so they need a key.
 * @param needsKey false while AUTH is off, when any page could do anything
 */
export function shlinkPaths(needsKey: boolean): RequestHandler {
  const allow = allowOrigins(['*']);
  return (request, response, next) => {
    if (!/^\/rest\/(v[123]\/|health)/.test(request.url)) return next();
    request.url = request.url.replace(/^\/rest\/v[12]\//, '/rest/v3/');
    return needsKey ? allow(request, response, next) : next();
  };
}
