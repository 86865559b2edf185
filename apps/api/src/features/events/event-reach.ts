import { Bind } from '@waypost/events';
import { Reach } from '../../platform/access/reach';

/**
 * A condition on `events`: those of a user's links at the time, and those of their teams' links.
 * What happened to a link while it was another team's stays hidden.
 */
export function eventsWithin(reach: Reach | null, bind: Bind): string {
  if (!reach) return 'true';
  const own = `user_id = ${bind(reach.userId)}`;
  if (reach.teamIds.length === 0) return own;
  const teams = `ANY(${bind(reach.teamIds)}::int[])`;
  return `(${own} OR url_id IN (SELECT id FROM urls WHERE team_id = ${teams})
    AND ((context ->> 'team_id')::int = ${teams}) IS NOT FALSE)`;
}
