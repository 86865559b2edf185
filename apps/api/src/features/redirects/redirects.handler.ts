import { Injectable } from '@nestjs/common';
import { ClientAddresses, Countries, referrerOf, Visitor } from '@waypost/visitors';
import { toLocation } from '../../platform/addresses/destination';
import { insertionProblem, mailboxProblem, withRest } from '../../platform/addresses/template';
import { ClientError, methodNotAllowed } from '../../platform/errors/client-error';
import { toClientError } from '../../platform/errors/send-error';
import { ServiceSettings } from '../../platform/settings/settings';
import { type ShortLinkPath, shortUrl } from '../urls/codes/short-link-path';
import { matchRule } from '../urls/rules/match-rule';
import { isScan } from '../urls/scan-marker';
import { ClickRecorder } from './click-recorder';
import { LinkGate } from './link-gate';
import { sendPage } from './pages/layout';
import { noticePage, peekPage } from './pages/pages';
import {
  type Destination,
  isGuarded,
  locationFor,
  PREFETCH,
  queryOf,
  type RedirectTarget,
  refusalOf,
  UNKNOWN,
} from './redirect-target';
import { Refusals, sendProblem } from './refusals';
import { TargetFinder } from './target-finder';
import { isReading, sendRedirect, type Visit } from './visit';

/** Answers short links in front of Express, which would cost several times the work itself. */
@Injectable()
export class RedirectsHandler {
  constructor(
    private readonly targets: TargetFinder,
    private readonly gate: LinkGate,
    private readonly refusals: Refusals,
    private readonly addresses: ClientAddresses,
    private readonly countries: Countries,
    private readonly clicks: ClickRecorder,
    private readonly settings: ServiceSettings,
  ) {}

  handleRoot(visit: Visit): void {
    const { root_url } = visit.domain;
    if (root_url && isReading(visit)) sendRedirect(visit, 302, toLocation(root_url));
    else sendProblem(root_url ? wrongMethod(visit, false) : UNKNOWN, visit);
  }

  async handle({ codes, readings, endsInSlash }: ShortLinkPath, visit: Visit): Promise<void> {
    const { request, response, trace, domain } = visit;
    let target: RedirectTarget | undefined;
    let reading = readings[0];
    const refuse = (error: ClientError): void =>
      this.refusals.send(error, visit, codes[0], target?.code);
    try {
      trace.mark('middleware');
      if (reading && readings.length === 1 && reading.rest === undefined)
        target = await this.targets.find(domain, reading.code, trace);
      else [target, reading] = (await this.targets.findFirst(domain, readings, trace)) ?? [];
      // Timed out, or the visitor has left: no redirect, and so no click.
      if (response.headersSent || response.destroyed) return;
      if (!target || !reading) return refuse(UNKNOWN);
      const { peeks = false, rest } = reading;

      visit.rest = rest ?? (endsInSlash && target.forwardsPath ? '' : undefined);
      const refusal =
        refusalOf(target, Date.now()) ?? methodRefusal(target, visit, peeks) ?? restRefusal(rest);
      if (refusal) return refuse(refusal);

      const visitor = new Visitor(
        request,
        this.addresses,
        this.countries,
        this.settings.countryHeader,
      );
      if (peeks) return await this.peek(target, visit, visitor);
      // Before the gate, so that a path which the destination refuses uses up no visit.
      const { location, digest } = destinationFor(target, visit, visitor);
      const guarded = isGuarded(target);
      // A browser would reuse the redirect, despite `no-store`, and the click itself would never come.
      if (!guarded && visitor.isPrefetch) return refuse(PREFETCH);
      // Whoever passes the gate is taken for a person.
      const pass = guarded
        ? await this.gate.admit(target, visit, visitor)
        : { referrer: !visitor.agent.bot && referrerOf(request.headers.referer), isRepeat: false };
      if (!pass) return;

      if (trace.method !== 'HEAD' && !pass.isRepeat) {
        const scanned = isScan(queryOf(request.url ?? ''));
        // Before the answer, so that no death of this process can come between the two.
        await this.clicks.record(target, visitor, pass.referrer, digest, scanned);
      }
      // After a form, a 307 would send the password on to the destination.
      const afterForm = guarded && trace.method === 'POST';
      sendRedirect(visit, afterForm ? 303 : (target.status ?? 302), location);
    } catch (error) {
      refuse(toClientError(error, trace));
    }
  }

  /** Shows only this visitor's destination, as a rule's may be meant for others or for later. */
  private async peek(target: RedirectTarget, visit: Visit, visitor: Visitor): Promise<void> {
    await this.gate.checkRoom(target, visit);
    if (isGuarded(target)) return sendPage(visit, 200, noticePage('hidden'));
    const query = queryOf(visit.request.url ?? '');
    const onward = shortUrl(target.code, visit.domain) + (query && `?${query}`);
    const { location } = destinationFor(target, visit, visitor);
    sendPage(visit, 200, peekPage(location, onward, target.rules !== undefined));
  }
}

function destinationFor(
  target: RedirectTarget,
  { request: { url = '' }, rest }: Visit,
  visitor: Visitor,
): Destination {
  const rule =
    target.rules &&
    matchRule(target.rules, { visitor, query: queryOf(url), now: Date.now(), seed: target.id });
  const { location: written, digest } = rule ?? target;
  const problem = rest && mailboxProblem(written, rest);
  if (problem) throw new ClientError('bad_request', problem);
  const location = withRest(written, rest);
  return { location: locationFor({ location, forwards: target.forwards }, url), digest };
}

function restRefusal(rest: string | undefined): ClientError | undefined {
  const problem = rest && insertionProblem(rest);
  return problem ? new ClientError('bad_request', problem) : undefined;
}

function methodRefusal(
  target: RedirectTarget,
  visit: Visit,
  peeks: boolean,
): ClientError | undefined {
  if (isReading(visit)) return undefined;
  const hasForm = !peeks && Boolean(target.protected ?? target.confirms);
  // 307 and 308 exist to pass a request on with its method and its body.
  const passesOn = !peeks && !isGuarded(target) && (target.status ?? 302) > 302;
  const { method } = visit.trace;
  return (hasForm && method === 'POST') || (passesOn && /^(POST|PUT|PATCH|DELETE)$/.test(method))
    ? undefined
    : wrongMethod(visit, hasForm);
}

function wrongMethod({ response }: Visit, hasForm: boolean): ClientError {
  response.setHeader('Allow', hasForm ? 'GET, HEAD, POST' : 'GET, HEAD');
  return methodNotAllowed();
}
