import type { Bind } from '../database/statement';
import type { Timestamp } from '../database/timestamp';

/** The links of a user and of their teams, and the public links of some domains. */
export interface Reach {
  userId: number;
  teamIds: number[];
  domainIds: number[];
}

export interface Owned {
  user_id: number | null;
  team_id: number | null;
}

export interface Guarded {
  password_hash: string | null;
  max_visits: number | null;
  confirm: boolean;
}

interface Timed {
  is_active: boolean;
  starts_at: Timestamp | null;
  expires_at: Timestamp | null;
  rules: { when: { from?: string; until?: string } }[];
}

export type Placed = Owned & Guarded & Timed & { domain_id: number };

/** Whether anyone who has the short link can learn where it leads, and use nothing up. */
const isOpen = (link: Guarded): boolean =>
  link.password_hash === null && link.max_visits === null && !link.confirm;

export const IS_OPEN =
  '(urls.password_hash IS NULL AND urls.max_visits IS NULL AND NOT urls.confirm)';

/** Whether the link is running, and none of its addresses waits for a rule to start or to end. */
function isLive({ is_active, starts_at, expires_at, rules }: Timed): boolean {
  const isAhead = (time?: string): boolean => time !== undefined && Date.parse(time) > Date.now();
  return (
    is_active &&
    !(starts_at !== null && isAhead(`${starts_at}Z`)) &&
    (expires_at === null || isAhead(`${expires_at}Z`)) &&
    !rules.some(({ when }) => isAhead(when.from) || isAhead(when.until))
  );
}

/** `isLive` as a condition on `urls`. A rule's times are in UTC, and so sort as text. */
function liveCondition(bind: Bind): string {
  const time = new Date().toISOString();
  const now = `${bind(time)}::timestamp`;
  return `urls.is_active AND (urls.starts_at IS NULL OR urls.starts_at <= ${now})
    AND (urls.expires_at IS NULL OR urls.expires_at > ${now})
    AND (urls.rules = '[]' OR NOT jsonb_path_exists(
      urls.rules, '$[*].when ? (@.from > $time || @.until > $time)', ${bind({ time })}::jsonb))`;
}

export function isOwnedWithin(reach: Reach | null, { user_id, team_id }: Owned): boolean {
  return (
    !reach || user_id === reach.userId || (team_id !== null && reach.teamIds.includes(team_id))
  );
}

/** `isOwnedWithin` as a condition. */
export function ownedWithin(reach: Reach | null, bind: Bind, table = 'urls'): string {
  if (!reach) return 'true';
  const own = `${table}.user_id = ${bind(reach.userId)}`;
  if (reach.teamIds.length === 0) return own;
  return `(${own} OR ${table}.team_id = ANY(${bind(reach.teamIds)}::int[]))`;
}

export function isWithin(reach: Reach | null, link: Placed): boolean {
  return (
    isOwnedWithin(reach, link) ||
    (Boolean(reach?.domainIds.includes(link.domain_id)) && isOpen(link) && isLive(link))
  );
}

/** `isWithin` as a condition on `urls`, for every query that reads links for a caller. */
export function within(reach: Reach | null, bind: Bind): string {
  if (!reach) return 'true';
  const owned = ownedWithin(reach, bind);
  if (reach.domainIds.length === 0) return owned;
  const isShared = `urls.domain_id = ANY(${bind(reach.domainIds)}::int[])`;
  return `(${owned} OR ${isShared} AND ${IS_OPEN} AND ${liveCondition(bind)})`;
}

/** The user, if the reach is only their links. Tables and indexes by owner then give it quicker. */
export function soleOwnerOf(reach: Reach | null): number | undefined {
  return reach && reach.teamIds.length + reach.domainIds.length === 0 ? reach.userId : undefined;
}
