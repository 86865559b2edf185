import { dateCell, type DateOrder, isDeeperThan, MAX_DEPTH, wholeCell } from '@waypost/tables';
import { z } from 'zod';
import { string } from '../../../../platform/input/fields';
import { details, eventType } from '../../../events/events.v1.schemas';

const json = string.transform((cell, context): unknown => {
  try {
    const value: unknown = JSON.parse(cell);
    if (!isDeeperThan(value, MAX_DEPTH)) return value;
    context.addIssue(`must not be nested deeper than ${MAX_DEPTH} levels`);
  } catch {
    context.addIssue('must be valid JSON');
  }
  return z.NEVER;
});

export function eventRow(order: DateOrder | undefined, zone?: string) {
  return z.object({
    id: wholeCell(1).optional(),
    url_id: wholeCell(1).optional(),
    user_id: wholeCell(1).optional(),
    event_type: eventType,
    timestamp: dateCell(order, zone),
    details: json.pipe(details).default({}),
  });
}

export type EventRow = z.infer<ReturnType<typeof eventRow>>;
