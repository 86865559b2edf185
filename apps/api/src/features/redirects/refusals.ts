import { Injectable } from '@nestjs/common';
import Negotiator from 'negotiator';
import { toLocation } from '../../platform/addresses/destination';
import { type ClientError, STATUSES } from '../../platform/errors/client-error';
import { headersFor, sendError } from '../../platform/errors/send-error';
import { DomainDirectory } from '../domains/domain-directory';
import type { DomainList } from '../domains/domain-list';
import type { Domain } from '../domains/domains.schemas';
import { pick, type Place, placeOf } from '../urls/place';
import { NOT_OPEN } from './redirect-target';
import { isReading, sendRedirect, type Visit } from './visit';
import { NOT_OPEN_PAGE, problemPage, sendPage } from './visitor-page';

/** As a page for a client that prefers one, and else as JSON. */
export function sendProblem(error: ClientError, visit: Omit<Visit, 'domain'>): void {
  const { request, response, trace } = visit;
  if (new Negotiator(request).mediaType(['application/json', 'text/html']) === 'text/html') {
    const page = error === NOT_OPEN ? NOT_OPEN_PAGE : problemPage(error.code);
    return sendPage(visit, STATUSES[error.code], page, headersFor(error.code));
  }
  sendError(response, trace, error);
  trace.mark('serialize');
}

/** Turns visitors away, to their domain's own page where it has one. */
@Injectable()
export class Refusals {
  /** For each list of domains, the short links that some domain sends its visitors to. */
  private readonly fallbacks = new WeakMap<DomainList, Place[]>();

  constructor(private readonly domains: DomainDirectory) {}

  send(error: ClientError, visit: Visit, short_code = ''): void {
    const { not_found_url, gone_url } = visit.domain;
    const fallback = error.code === 'gone' ? gone_url : error.code === 'not_found' && not_found_url;
    // A form may be sent after its link has ended.
    const mayLeave = isReading(visit) || (visit.trace.method === 'POST' && error.code === 'gone');
    if (
      !fallback ||
      !mayLeave ||
      visit.response.headersSent ||
      this.isFallback(visit.domain, short_code)
    ) {
      return sendProblem(error, visit);
    }
    sendRedirect(visit, isReading(visit) ? 302 : 303, toLocation(fallback));
  }

  /** A fallback that is itself missing or ended would otherwise redirect for ever. */
  private isFallback(domain: Domain, short_code: string): boolean {
    const { list } = this.domains;
    let places = this.fallbacks.get(list);
    if (!places) {
      const addresses = list.all.flatMap((each) => [
        each.root_url,
        each.not_found_url,
        each.gone_url,
      ]);
      places = addresses.flatMap((address) => (address ? (placeOf(address, list) ?? []) : []));
      this.fallbacks.set(list, places);
    }
    return places.some((place) => place.domain.id === domain.id && pick([{ short_code }], place));
  }
}
