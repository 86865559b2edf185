import { randomInt } from 'node:crypto';
import { type CodeShape, USUAL_CODES } from '../../../platform/settings/code-shape';
import type { Url } from '../url.entity';

export const MAX_CODE_LENGTH = 100;
export const MOST_SLASHES = 4;

/** The first path segments of the default domain's own routes. Adding one could shadow a link. */
export const SERVICE_SEGMENTS = new Set([
  'users',
  'urls',
  'events',
  'v1',
  'v2',
  'app',
  'health',
  'metrics',
  'docs',
  'apispec.json',
  'nginx-status',
]);

/** Paths that every domain leaves to the service. `rest` alone is an ordinary code. */
export const SHARED_PATH =
  /^((robots\.txt|favicon\.ico|yourls-api\.php|\.well-known)(\/|$)|rest\/[^/])/;
/** Nginx keeps these from the public, on every domain. */
const HIDDEN_PATH = /^(metrics|nginx-status)(\/|$)/;

const PICTURE = String.raw`\p{Extended_Pictographic}(?:\uFE0F|\p{Emoji_Modifier}|[\u{E0020}-\u{E007E}]+\u{E007F})?`;
/** One emoji, with the invisible characters that belong to it. */
export const EMOJI = String.raw`\p{Regional_Indicator}{2}|[#*\d]\uFE0F?\u20E3|${PICTURE}(?:\u200D${PICTURE})*`;
const EVERY_EMOJI = new RegExp(EMOJI, 'gu');

export type Codes = Pick<Url, 'short_code' | 'aliases'>;

export const codesOf = ({ short_code, aliases }: Codes): string[] => [short_code, ...aliases];

const COLLISIONS_PER_LENGTH = 2;

/** A random code, longer after repeated collisions, so that a crowded table cannot stall it. */
export function generateCode(collisions: number, shape: CodeShape = USUAL_CODES): string {
  const { length: least, alphabet } = shape;
  const length = Math.min(least + Math.floor(collisions / COLLISIONS_PER_LENGTH), MAX_CODE_LENGTH);
  const code = Array.from({ length }, () => alphabet[randomInt(alphabet.length)]).join('');
  return isReserved(code, true) ? generateCode(collisions, shape) : code;
}

/** Marks are allowed after a letter, because many scripts cannot be written without them. */
export function customCodeProblem(code: string): string | undefined {
  if (isReserved(code, false)) return 'is reserved';
  if (/^[\w-]+$/.test(code)) return undefined;
  const text = code.replace(EVERY_EMOJI, '_');
  if (
    !/^(?!\p{M})[\p{L}\p{M}\p{Nd}_./+&=~@!,-]+$/u.test(text) ||
    /\p{Default_Ignorable_Code_Point}/u.test(text)
  ) {
    return 'must have only letters, digits, emoji and the signs - _ . / + & = ~ @ ! ,';
  }
  if (/^[+&=~@!,]/.test(code)) return 'must not start with any of + & = ~ @ ! ,';
  if (/^[./]|[./]$/.test(code)) return 'must not start or end with "." or "/"';
  const segments = code.split('/');
  if (segments.length > MOST_SLASHES + 1) return `must have at most ${MOST_SLASHES} slashes`;
  // Browsers and proxies would tidy these away.
  return segments.some((segment) => /^\.{0,2}$/.test(segment))
    ? 'must not contain "//", "/./" or "/../"'
    : undefined;
}

/** Whether a visitor may mean `start` by `code`, if there is no such code. `starts_of` in the database agrees. */
export function isStartOf(start: string, code: string, forwardsPath: boolean): boolean {
  const rest = code.startsWith(start) ? code.slice(start.length) : '';
  return (forwardsPath && rest.startsWith('/')) || /^[!+,./]+$/.test(rest);
}

export function isReserved(code: string, onDefaultDomain: boolean): boolean {
  const path = code.toLowerCase();
  if (SHARED_PATH.test(path) || HIDDEN_PATH.test(path)) return true;
  return onDefaultDomain && SERVICE_SEGMENTS.has(path.split('/', 1)[0] ?? '');
}

/** The same for codes that differ only in case. It must agree with `fold_code` in the database. */
export function foldCode(code: string): string {
  if (!/\P{ASCII}/u.test(code)) return code.toLowerCase();
  // By way of the capital, so that σ and ς meet. A letter never becomes two.
  const fold = (letter: string): string =>
    [letter.toUpperCase().toLowerCase(), letter.toLowerCase()].find((text) => /^.$/su.test(text)) ??
    letter;
  return Array.from(code, fold).join('');
}
