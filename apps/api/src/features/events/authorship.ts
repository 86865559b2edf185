import type { Event } from './history/event.entity';

const OWN_TYPES = ['redirect', 'created', 'updated', 'deleted'];

/** Whether Waypost itself writes events of this type. A client may post them too. */
export const isOwnType = (type: string): boolean => OWN_TYPES.includes(type);

/**
 * Whether an event is known to be Waypost's own record. Clicks and the rows of release 0.1.0 have
 * no context, and are told by their type.
 */
export function isRecord({ event_type, context }: Event): boolean {
  return context ? context.record === true || 'short_code' in context : isOwnType(event_type);
}

/**
 * Whether an event is, or may be, Waypost's own record. Release 0.2.0 left only an actor on a record
 * that was changed, so an event of Waypost's types is open to nobody but that actor.
 */
export function isClosedTo(userId: number | null, event: Event): boolean {
  return (
    isRecord(event) || (isOwnType(event.event_type) && event.context?.actor?.user_id !== userId)
  );
}
