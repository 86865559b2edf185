import { type Batch, isClick, NO_LINK, type QueuedEvent } from '@waypost/events';
import type { EntityManager } from 'typeorm';
import { nextIds } from '../features/analytics/clicks/click-ids.repository';
import { addClicks, type CheckOwners } from '../features/analytics/clicks/new-clicks.repository';
import { addFloods } from '../features/analytics/clicks/sums.repository';
import { addToHistory } from '../features/events/history/history.repository';
import { enqueueEvents } from '../features/events/webhooks/enqueue-events';
import { addToTotals } from '../features/urls/totals.repository';
import { numbers } from '../platform/database/statement';

const MISSING = `
  SELECT to_json(ARRAY(
    SELECT id FROM unnest($1::bigint[], $2::int[]) AS link (id, stamp)
    WHERE NOT EXISTS (SELECT FROM urls WHERE id = link.id AND (stamp = link.stamp) IS NOT FALSE)
  )) AS links, to_json(ARRAY(
    SELECT id FROM unnest($3::bigint[]) AS named (id) WHERE (SELECT true FROM users WHERE id = named.id) IS NULL
  )) AS users`;

/** All that is stored of the event writer's batch. */
export async function storeBatch(
  transaction: EntityManager,
  batch: Batch,
  name: string,
): Promise<void> {
  const changes = batch.events.filter((event): event is QueuedEvent => !isClick(event));
  const checked = await checkOwners(transaction, batch, changes);
  const ids = await nextIds(transaction, batch.events.length);
  const idsOfChanges = ids.filter((_, at) => !isClick(batch.events[at] as QueuedEvent));
  await addToHistory(transaction, changes.map(checked), idsOfChanges);
  await addClicks(transaction, batch, ids, checked);
  await enqueueEvents(transaction, batch, name);
  // Last, as other writers and the visitors of limited links wait for these rows.
  await addFloods(transaction, batch.floods.map(checked));
  const totals = Array.from(batch.totals, ([id, { people, bots }]) => ({ id, people, bots }));
  await addToTotals(
    transaction,
    totals.filter(({ id }) => checked({ urlId: id }).urlId === id),
  );
}

/**
 * A database that has lost its latest rows gives their ids out again. So an event keeps the id of its
 * link or user only if they are still there.
 */
async function checkOwners(
  transaction: EntityManager,
  batch: Batch,
  changes: QueuedEvent[],
): Promise<CheckOwners> {
  const userIds = new Set([...changes, ...batch.dictionary.targets].map(({ userId }) => userId));
  const [missing] = await transaction.query<[{ links: number[]; users: number[] }]>(MISSING, [
    numbers([...batch.totals.keys()]),
    numbers(Array.from(batch.totals.values(), ({ stamp }) => stamp)),
    numbers([...userIds].filter((id) => id !== null)),
  ]);
  const [links, users] = [new Set<unknown>(missing.links), new Set<unknown>(missing.users)];
  return (owned) => {
    const ofLink = links.has(owned.urlId) ? { ...owned, urlId: NO_LINK } : owned;
    return users.has(owned.userId) ? { ...ofLink, userId: null } : ofLink;
  };
}
