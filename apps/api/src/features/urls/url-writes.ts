import type { QueuedEvent } from '@waypost/events';
import { actorOf, type Caller } from '../../platform/access/caller';
import { mayActFor } from '../../platform/access/policy';
import { settingsProblem } from '../../platform/addresses/destination';
import { brokenConstraint } from '../../platform/database/faults';
import { ClientError, invalid, unknownUser } from '../../platform/errors/client-error';
import type { Settings } from '../../platform/settings/settings';
import { NOT_LISTED } from '../domains/domain-directory';
import { addressesOf } from './loops';
import type { UrlIdentity } from './urls.repository';
import type { UrlChanges } from './urls.schemas';

/** The name of the lock for writes that depend on what other links there are. */
export const LINKS_LOCK = 'links';

/** What a schema cannot check, as it depends on the caller or on a setting. */
export function checkChanges(caller: Caller, changes: UrlChanges, settings: Settings): void {
  if (changes.user_id !== undefined && !mayActFor(caller, changes.user_id)) {
    throw new ClientError(
      'forbidden',
      'Only an editor or an administrator may give a link to someone else',
    );
  }
  for (const { address, blame } of addressesOf(changes)) {
    const problem = settingsProblem(address, settings);
    if (problem) throw blame(problem);
  }
}

export function explainRefusal({
  user_id,
}: Pick<UrlChanges, 'user_id'>): (error: unknown) => never {
  return (error) => {
    const constraint = brokenConstraint(error);
    if (constraint === 'urls_user_id_fkey') throw unknownUser(user_id);
    if (constraint === 'urls_domain_id_fkey') throw invalid({ domain: NOT_LISTED });
    throw constraint === 'urls_period_check'
      ? invalid({ expires_at: 'must be after starts_at' })
      : error;
  };
}

export function changeEvent(
  caller: Caller,
  type: string,
  url: UrlIdentity,
  details: object,
): QueuedEvent {
  const { short_code, domain_id } = url;
  return {
    urlId: url.id,
    stamp: url.stamp,
    userId: url.user_id,
    type,
    at: Date.now(),
    details: JSON.stringify(details),
    context: JSON.stringify({ actor: actorOf(caller), short_code, domain_id }),
  };
}
