import { Reach } from '../../platform/access/reach';
import type { Bind } from '../../platform/database/statement';

/** As `isRecord` tells it. A client's event of this type is no click. */
const IS_CLICK = `event_type = 'redirect' AND (context IS NULL OR context @> '{"record": true}')`;

/**
 * A condition on `events`: those of a user's links at the time, and those of their teams' links.
 * Of the time before a link came to a team, the team sees only the clicks.
 */
export function eventsWithin(reach: Reach | null, bind: Bind): string {
  if (!reach) return 'true';
  const own = `user_id = ${bind(reach.userId)}`;
  if (reach.teamIds.length === 0) return own;
  const teams = `ANY(${bind(reach.teamIds)}::int[])`;
  return `(${own} OR url_id IN (SELECT id FROM urls WHERE team_id = ${teams})
    AND (${IS_CLICK} OR (context ->> 'team_id')::int = ${teams}))`;
}
