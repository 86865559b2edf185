import { Injectable } from '@nestjs/common';
import { EventWriter, FLOOD } from '@waypost/events';
import { BOT, FloodDetector, inRanges, type Visitor, visitorLine } from '@waypost/visitors';
import { ServiceSettings } from '../../platform/settings/settings';
import { VisitorHasher } from '../analytics/clicks/visitor-hasher';
import { type Click, clickEvent } from './click-event';
import { ProxyWatch } from './proxy-watch';
import type { RedirectTarget } from './redirect-target';

/** Decides what is kept of a visit. Its address and its User-Agent go no further. */
@Injectable()
export class ClickRecorder {
  private readonly floods = new FloodDetector();
  private readonly isUncounted: ((address: string) => boolean) | undefined;

  constructor(
    { uncountedAddresses }: ServiceSettings,
    private readonly hasher: VisitorHasher,
    private readonly events: EventWriter,
    private readonly proxies: ProxyWatch,
  ) {
    if (uncountedAddresses.length > 0) this.isUncounted = inRanges(uncountedAddresses);
  }

  /** @param referrer false for what is no person */
  record(
    target: RedirectTarget,
    visitor: Visitor,
    referrer: string | false,
    destination: string | undefined,
    isScan: boolean,
  ): Promise<void> {
    const at = Date.now();
    this.proxies.look(visitor, at);
    const click: Click = {
      at,
      visitor: BOT,
      via: isScan ? 'qr' : undefined,
      destination,
      person: undefined,
    };
    // A visit to a limited link has used one up, wherever it came from.
    if (!target.limited && this.floods.isFlooding(visitor.address, at))
      return this.events.recordWithOthers({ ...clickEvent(target, click), type: FLOOD });
    if (referrer && (target.limited ?? !this.isUncounted?.(visitor.address))) {
      click.visitor = visitorLine(referrer, visitor.country, visitor.agent);
      click.person = this.hasher.of(target.id, visitor.identity, at);
    }
    return this.events.recordWithOthers(clickEvent(target, click));
  }
}
