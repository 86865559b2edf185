import { type Batch, type Click, isClick } from '@waypost/events';
import { pipeline } from 'node:stream/promises';
import type { ClientBase } from 'pg';
import { from } from 'pg-copy-streams';
import type { EntityManager } from 'typeorm';
import { BinaryRows } from '../../../platform/database/binary-rows';
import { storeDictionary } from './dictionary.repository';
import { DAY_MS } from './quarters';

/** Notes how many clicks each UTC day gets, and sees that it has a partition. */
const ADD_DAYS = `
  WITH added AS (
    INSERT INTO click_days (day, clicks) SELECT 'epoch'::date + unnest($1::int[]), unnest($2::int[]) RETURNING day
  ) SELECT add_click_partition(day) FROM added`;

/** Gives the same, but without a link or a user that is gone. */
export type CheckOwners = <Owned extends { urlId: number | null; userId?: number | null }>(
  owned: Owned,
) => Owned;

/** @param ids one for each of the batch's events */
export async function addClicks(
  transaction: EntityManager,
  { events, dictionary }: Batch,
  ids: number[],
  checked: CheckOwners,
): Promise<void> {
  const days = new Map<number, number>();
  const places: number[] = [];
  const linkAt = (place: number): number => (events[place] as Click).target.urlId;
  events.forEach((event, place) => {
    if (!isClick(event)) return;
    const day = Math.floor(event.at / DAY_MS);
    days.set(day, (days.get(day) ?? 0) + 1);
    places.push(place);
  });
  if (days.size === 0) return;
  await transaction.query(ADD_DAYS, [[...days.keys()], [...days.values()]]);
  await storeDictionary(transaction, dictionary, checked);
  const client = (await transaction.queryRunner?.connect()) as ClientBase;
  const rows = new BinaryRows(events.length, 7);
  // Link by link, as neighbours in an index are quicker to add, and a link's clicks then to read.
  for (const n of places.sort((a, b) => linkAt(a) - linkAt(b))) {
    const { at, target, profile, referrer, person } = events[n] as Click;
    rows
      .begin()
      .bigint(ids[n] ?? 0)
      .timestamp(at)
      .bigint(checked(target).urlId)
      .integer(target.id)
      .integer(profile.id)
      .integer(referrer?.id ?? null)
      .integer(person);
  }
  await pipeline([rows.end()], client.query(from('COPY clicks FROM STDIN (FORMAT binary)')));
}
