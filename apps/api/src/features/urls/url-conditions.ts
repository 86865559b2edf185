import type { State } from './url-state';

/** Adds a parameter to a query, and gives its placeholder. */
export type Bind = (value: unknown) => string;

/** Each is a condition of its own, so the rest of a longer text counts as one phrase. */
const MOST_WORDS = 10;

/** What a search looks in, in small letters with no accents. The slash lets `/code` find a code. */
export const SEARCHED = `fold_text('/' || short_code || ' ' || title || ' ' || original_url, tags)`;

/** Links that hold every word of `text`, in any order. */
export function holdsWords(text: string, bind: Bind): string {
  const parts = text.trim().split(/(\s+)/);
  const words = [...parts.splice(0, 2 * MOST_WORDS), parts.join('')].filter((word) => word.trim());
  const holds = (word: string): string =>
    `${SEARCHED} LIKE '%' || fold_text(${bind(word.replace(/[\\%_]/g, '\\$&'))}) || '%'`;
  return `(${words.map(holds).join(' AND ') || 'true'})`;
}

/** Links whose `stateOf` is `state`. The time is a parameter, so that indexes can be chosen by it. */
export function isInState(state: State, now: number, bind: Bind): string {
  if (state === 'inactive') return 'NOT urls.is_active';
  const time = `${bind(new Date(now).toISOString())}::timestamp`;
  if (state === 'expired') return `urls.is_active AND expires_at <= ${time}`;
  const open = `urls.is_active AND (expires_at IS NULL OR expires_at > ${time})`;
  const usedUp = `(max_visits IS NOT NULL
    AND max_visits <= coalesce((SELECT clicks FROM click_totals WHERE url_id = urls.id), 0))`;
  if (state === 'used_up') return `${open} AND ${usedUp}`;
  const start =
    state === 'scheduled' ? `starts_at > ${time}` : `(starts_at IS NULL OR starts_at <= ${time})`;
  return `${open} AND NOT ${usedUp} AND ${start}`;
}
