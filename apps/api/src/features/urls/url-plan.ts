import { type Way, waysOf } from '../../platform/access/reach';
import type { Merge, Range } from './url-listings';
import { ENTRY_COST, type Estimate, type Sieve } from './url-sieve';

/** Costs are counted in links read. This is for testing a link's text. */
const TEST_COST = 2;
const SHORT_WALK = 1000;
/** At first, each owner, team and domain may give this many times its even share of a walk. */
const UNEVEN = 3;

/** A walk gives up after `most` links. */
export type Walk = { most?: number; ways?: undefined } | Merge;

/** The walks to try in turn for `rows` matches. None if it is quicker to gather all from indexes. */
export function walksFor(
  search: Range & Sieve,
  rows: number,
  { links, matches, seen, share, far }: Estimate,
): Walk[] {
  if (far && !search.cursor) return [];
  const mostFor = (steps: number): number => Math.max(2 * Math.ceil(steps), SHORT_WALK);
  const steps = (rows * links) / matches;
  // Links that the caller may not see are passed with no test.
  const [tests, passing] = seen === 1 ? [steps, 0] : [rows / share, steps];
  const testing = tests * (search.q ? TEST_COST : 1);

  const [ways, most] = [waysFor(search), mostFor(tests)];
  const merging = ways.length > 0 ? tests + UNEVEN * most * ENTRY_COST : Infinity;
  // To meet a reach, the index of words or tags is read for everyone's links.
  const gathering = matches + (seen === 1 ? 0 : links * share * ENTRY_COST);
  if (testing + Math.min(merging, passing) >= gathering) return [];
  if (passing <= merging) return [{ most: mostFor(steps) }];
  const each = Math.ceil((UNEVEN * most) / ways.flatMap(([, ids]) => ids).length);
  return [...(each < most ? [{ ways, most, each }] : []), { ways, most, each: most }];
}

/** An owner's own index is in order already. */
function waysFor({ user_id, team_id, reach }: Range & Sieve): Way[] {
  if (user_id !== undefined) return [];
  return team_id ? [['team_id', [team_id]]] : reach ? waysOf(reach) : [];
}
