import { Injectable } from '@nestjs/common';
import { checkedReferrer, DIRECT, referrerOf, type Visitor } from '@waypost/visitors';
import { raw } from 'express';
import { promisify } from 'node:util';
import { ClientError } from '../../platform/errors/client-error';
import { sendPage } from './pages/layout';
import { confirmPage, noticePage, passwordPage } from './pages/pages';
import { PasswordGate } from './password-gate';
import { type RedirectTarget, USED_UP } from './redirect-target';
import type { Visit } from './visit';
import { VisitLimits } from './visit-limits';

const readRaw = promisify(raw({ type: () => true, limit: '4kb' }));
/** As the form makes them. A program's constant, such as an empty one, would let others in too. */
const TICKET = /^[\da-f-]{36}$/;

/** Leave to go on to the destination. */
interface Pass {
  /** The site that the visitor came from. */
  referrer: string;
  /** Whether this visit has been counted before. */
  isRepeat: boolean;
}

/** Stands before links that have a password, a button to press or a limit. */
@Injectable()
export class LinkGate {
  constructor(
    private readonly passwords: PasswordGate,
    private readonly limits: VisitLimits,
  ) {}

  async checkRoom(target: RedirectTarget, { trace }: Visit, ticket?: string): Promise<void> {
    if (!target.limited) return;
    const hasRoom = await this.limits.hasRoom(target, ticket);
    trace.mark('db_read');
    if (!hasRoom) throw USED_UP;
  }

  /** Nothing if it has sent a page instead. */
  async admit(target: RedirectTarget, visit: Visit, visitor: Visitor): Promise<Pass | undefined> {
    const hasForm = target.protected ?? target.confirms;
    const form = hasForm && visit.trace.method === 'POST' ? await readForm(visit) : undefined;
    const ticket = form?.get('ticket')?.match(TICKET)?.[0];
    // For a person who goes straight on, the claim below is the check.
    if (hasForm || !isPerson(visit, visitor)) await this.checkRoom(target, visit, ticket);
    const referrer = hasForm
      ? await this.takeForm(target, visit, visitor, form)
      : admitPerson(visit, visitor);
    if (referrer === undefined) return undefined;
    const verdict = target.limited && (await this.limits.claim(target, ticket));
    if (verdict === 'refused') throw USED_UP;
    visit.trace.mark('db_read');
    return { referrer, isRepeat: verdict === 'repeat' };
  }

  private async takeForm(
    target: RedirectTarget,
    visit: Visit,
    visitor: Visitor,
    form: URLSearchParams | undefined,
  ): Promise<string | undefined> {
    const from = referrerOf(visit.request.headers.referer);
    if (!form) {
      sendPage(visit, 200, target.protected ? passwordPage(from) : confirmPage(from));
      return undefined;
    }
    // The header of a form's own request names this service, so the page passes the first one on.
    const isOwn = from === referrerOf(`http://${visit.request.headers.host ?? ''}`);
    const referrer = checkedReferrer(form.get('referrer') ?? (isOwn ? DIRECT : from));
    if (!target.protected) return referrer;

    const verdict = await this.passwords.check(
      target.id,
      visitor.address,
      form.get('password') ?? '',
    );
    if (verdict === 'right') return referrer;
    if (verdict === 'wrong') {
      sendPage(visit, 403, passwordPage(referrer, 'wrong'));
    } else {
      const page = passwordPage(referrer, 'too_many');
      sendPage(visit, 429, page, { 'Retry-After': String(verdict.waitSeconds) });
    }
    return undefined;
  }
}

const isPerson = ({ trace }: Visit, visitor: Visitor): boolean =>
  !visitor.isPrefetch && !visitor.agent.bot && trace.method !== 'HEAD';

function admitPerson(visit: Visit, visitor: Visitor): string | undefined {
  if (isPerson(visit, visitor)) return referrerOf(visit.request.headers.referer);
  // A browser would show a prefetched 200 in place of the visit itself.
  sendPage(visit, visitor.isPrefetch ? 403 : 200, noticePage('limited'));
  return undefined;
}

async function readForm({ request, response }: Visit): Promise<URLSearchParams> {
  await readRaw(request, response).catch(() => {
    throw new ClientError('bad_request', 'The form cannot be read, or is over the limit of 4 KB');
  });
  return new URLSearchParams((request as { body?: Buffer }).body?.toString());
}
