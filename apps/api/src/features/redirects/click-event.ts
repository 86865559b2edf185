import type { QueuedEvent } from '@waypost/events';
import { BOT } from '@waypost/visitors';
import type { RedirectTarget } from './redirect-target';

export type Click = Pick<QueuedEvent, 'at' | 'destination' | 'person' | 'via'> & {
  visitor: string;
};

export function clickEvent(
  target: RedirectTarget,
  { at, visitor, destination, person, via }: Click,
): QueuedEvent {
  return {
    urlId: target.id,
    stamp: target.stamp,
    userId: target.user,
    type: 'redirect',
    at,
    details: `{"short_code":${JSON.stringify(target.code)}}`,
    // A visit to a limited link was counted when it was allowed.
    counts: target.limited ? undefined : visitor === BOT ? 'bots' : 'people',
    visitor,
    destination,
    person,
    via,
  };
}
