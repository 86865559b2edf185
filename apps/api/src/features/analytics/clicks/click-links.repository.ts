import type { EntityManager } from 'typeorm';
import { ownedWithin, type Reach } from '../../../platform/access/reach';
import { numbers, statement } from '../../../platform/database/statement';

/** A click's link as it is now, and where the click went. */
export interface ClickedLink {
  id: number;
  domain_id: number;
  short_code: string;
  destination: string | null;
}

const isWanted = (address: string): string => `left(md5(${address}), 12) = wanted`;

/**
 * By the id of a target, unless its link is gone. A former destination is shown only if the link was within
 * `reach` while it had that one.
 */
export async function linksOfTargets(
  manager: EntityManager,
  targets: number[],
  reach: Reach | null,
): Promise<Map<number, ClickedLink>> {
  if (targets.length === 0) return new Map();
  const rows = await manager.query<(ClickedLink & { target: number })[]>(
    ...statement(
      (bind) => `SELECT target, id, domain_id, short_code,
        CASE WHEN wanted IS NULL OR ${isWanted('original_url')} THEN original_url ELSE coalesce(
          (SELECT rule ->> 'url' FROM jsonb_array_elements(rules) rule WHERE ${isWanted(`rule ->> 'url'`)} LIMIT 1),
          (SELECT address FROM former_destinations former
           WHERE url_id = url.id AND digest = nullif(wanted, '') AND ${ownedWithin(reach, bind, 'former')} LIMIT 1)
        ) END AS destination
      FROM (
        SELECT id AS target, url_id AS link, coalesce(destination, (
          SELECT digest FROM former_destinations WHERE url_id = click_targets.url_id ORDER BY id + 0 LIMIT 1
        )) AS wanted FROM click_targets WHERE id = ANY((SELECT ${bind(numbers([...new Set(targets)]))}::int[])::int[]) OFFSET 0
      ) clicked, LATERAL (SELECT id, domain_id, short_code, original_url, rules FROM urls WHERE id = link OFFSET 0) url`,
    ),
  );
  return new Map(rows.map((row) => [row.target, row]));
}
