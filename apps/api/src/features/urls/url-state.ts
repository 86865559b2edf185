import type { CountedUrl } from './url.entity';

export const STATES = ['running', 'scheduled', 'expired', 'used_up', 'inactive'] as const;
export type State = (typeof STATES)[number];

/** Where several apply, the first of these does. `url-conditions.ts` says the same in SQL. */
export function stateOf(url: CountedUrl, now: number): State {
  if (!url.is_active) return 'inactive';
  if (url.expires_at && Date.parse(`${url.expires_at}Z`) <= now) return 'expired';
  if (url.clicks >= (url.max_visits ?? Infinity)) return 'used_up';
  return url.starts_at && Date.parse(`${url.starts_at}Z`) > now ? 'scheduled' : 'running';
}
