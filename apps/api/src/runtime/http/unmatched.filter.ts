import { type ArgumentsHost, Catch, NotFoundException } from '@nestjs/common';
import { RequestTrace } from '@waypost/observability';
import type { Request, Response } from 'express';
import { DomainDirectory } from '../../features/domains/domain-directory';
import { sendProblem } from '../../features/redirects/refusals';
import { methodNotAllowed, notFound } from '../../platform/errors/client-error';
import { ErrorFilter } from '../../platform/errors/error.filter';

interface Layer {
  route?: { methods: Record<string, boolean> };
  match(path: string): boolean;
}

/** Tells an unknown route from a wrong method, which Express does not. */
@Catch(NotFoundException)
export class UnmatchedFilter extends ErrorFilter {
  constructor(private readonly domains: DomainDirectory) {
    super();
  }

  override catch(_: unknown, host: ArgumentsHost): void {
    const request = host.switchToHttp().getRequest<Request>();
    const response = host.switchToHttp().getResponse<Response>();
    const methods = (request.app.router.stack as unknown as Layer[])
      .flatMap((layer) => (layer.route && layer.match(request.path) ? [layer.route.methods] : []))
      .flatMap((allowed) => Object.keys(allowed).map((method) => method.toUpperCase()));
    if (methods.length === 0) {
      if (request.path.startsWith('/v2/')) return super.catch(notFound(), host);
      const domain = this.domains.ofRequest(request.headers.host);
      return sendProblem(notFound(), {
        request,
        response,
        trace: RequestTrace.of(request),
        domain,
      });
    }

    const allowed = new Set([...methods, ...(methods.includes('GET') ? ['HEAD'] : []), 'OPTIONS']);
    response.set('Allow', [...allowed].join(', '));
    if (request.method === 'OPTIONS') response.status(200).end();
    else super.catch(methodNotAllowed(), host);
  }
}
