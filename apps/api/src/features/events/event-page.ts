import { type Filter, pageClause } from '../../platform/database/page';
import { blockOf } from '../analytics/clicks/clicks-table';
import type { EventQuery } from './events.v1.schemas';

// Clicks from before 0.3.0 may be most of the events, and have no index by type.
const PAGE_OF_CLICKS = `WHERE event_type = 'redirect' AND id > $1 ORDER BY id LIMIT $2`;

/** The end of a query for one page of events, in the form that an index can serve. */
export function eventPage(query: EventQuery): [sql: string, parameters: unknown[]] {
  const page = { after: query.cursor ?? -1, limit: query.per_page };
  const type = query.event_type || undefined;
  const hasOwner = (query.url_id ?? query.user_id) !== undefined;
  if (!hasOwner && type === 'redirect') return [PAGE_OF_CLICKS, [page.after, page.limit]];

  const filters: Filter[] = [
    ['url_id', 'bigint', query.url_id],
    ['user_id', 'bigint', query.user_id],
    ['event_type', 'text', type],
  ];
  const isRare = type !== undefined && type !== 'redirect';
  return pageClause(filters, page, hasOwner && !isRare ? blockOf : undefined);
}
