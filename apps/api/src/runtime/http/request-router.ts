import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { RequestTrace } from '@waypost/observability';
import type { Express, Request } from 'express';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { DomainDirectory } from '../../features/domains/domain-directory';
import { RedirectsHandler } from '../../features/redirects/redirects.handler';
import { sendProblem } from '../../features/redirects/refusals';
import { matchShortLink, pathProblem } from '../../features/urls/codes/short-link-path';
import { basePathOf } from '../../platform/addresses/host';
import { ClientError } from '../../platform/errors/client-error';
import { ServiceSettings } from '../../platform/settings/settings';
import { KEEP_ALIVE_SECONDS } from './idle-connections';

/** Sends short links down the fast path and the rest to Express. */
@Injectable()
export class RequestRouter {
  /** The dashboard asks for its files under BASE_URL's path, also when no proxy takes that off. */
  private readonly assets: string;

  constructor(
    settings: ServiceSettings,
    private readonly domains: DomainDirectory,
    private readonly adapterHost: HttpAdapterHost,
    private readonly redirects: RedirectsHandler,
  ) {
    this.assets = `${basePathOf(settings.baseUrl)}/app/assets/`;
  }

  /** Gives a promise unless the request has been answered already. */
  route(
    request: IncomingMessage,
    response: ServerResponse,
    trace: RequestTrace,
  ): Promise<void> | undefined {
    const { path } = trace;
    const domain = this.domains.ofRequest(request.headers.host);
    const visit = { request, response, trace, domain, rest: undefined };
    const problem = pathProblem(path);
    const isAsset = domain.is_default && path.startsWith(this.assets);
    const link = problem || isAsset ? undefined : matchShortLink(path, domain);
    if (link) {
      trace.route = link.route;
      return this.redirects.handle(link, visit);
    }
    if (problem) {
      sendProblem(new ClientError('bad_request', problem), visit);
    } else if (path === '/' && (domain.root_url !== null || !domain.is_default)) {
      trace.route = '/';
      this.redirects.handleRoot(visit);
    } else {
      return this.passToExpress(request, response, trace).then(() => trace.mark('serialize'));
    }
    return undefined;
  }

  private async passToExpress(
    request: IncomingMessage,
    response: ServerResponse,
    trace: RequestTrace,
  ): Promise<void> {
    trace.attachTo(request);
    // It may have timed out, or lost its client, while it waited for its turn.
    if (response.headersSent || response.destroyed) return;
    // So that a program does not send a write on a connection that is just being closed.
    if (response.shouldKeepAlive)
      response.setHeader('Keep-Alive', `timeout=${KEEP_ALIVE_SECONDS - 1}`);
    await new Promise((resolve) => {
      response.setHeader('X-Request-ID', trace.id).once('close', resolve);
      this.adapterHost.httpAdapter.getInstance<Express>()(request, response);
    });
    trace.route = ((request as Request).route as { path: string } | undefined)?.path ?? trace.route;
  }
}
