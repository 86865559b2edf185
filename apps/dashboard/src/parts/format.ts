export const formatNumber = (value: number): string => value.toLocaleString();

export const countOf = (value: number, noun: string): string =>
  `${formatNumber(value)} ${noun}${value === 1 ? '' : 's'}`;

export const formatDate = (time: string): string =>
  new Date(time).toLocaleDateString(undefined, { dateStyle: 'medium' });

export const TIME_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

export const formatTime = (time: string): string =>
  new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });

/** The value of a `TimeField`. */
export function toLocalInput(time: string): string {
  const date = new Date(time);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

/** A day with no time starts at its first second, and as an end lasts to its last. */
export function fromLocalInput(local: string, as: 'start' | 'end'): string | null {
  const time = local.includes('T') ? new Date(local) : boundOfDay(local, as);
  return Number.isNaN(+time) ? null : time.toISOString();
}

function boundOfDay(day: string, as: 'start' | 'end'): Date {
  const start = new Date(`${day}T00:00`);
  if (as === 'start') return start;
  // From the next day's start, since 23:59:59 may come twice or never.
  return new Date(+new Date(start.getFullYear(), start.getMonth(), start.getDate() + 1) - 1000);
}

export const hasPassed = (time: string | null | undefined): boolean =>
  Date.parse(time ?? '') <= Date.now();

/** Adds `https://` where no scheme was typed. In `example.com:8080`, the part before the colon is none. */
export function completeAddress(typed: string): string {
  const address = typed.trim();
  return /^(tel|sms):|^[a-z][a-z\d+.-]*:(?!\d+([/?#]|$))/i.test(address)
    ? address
    : `https://${address.replace(/^\/\//, '')}`;
}

export const ADDRESS_INPUT = {
  inputMode: 'url',
  autoCapitalize: 'none',
  autoComplete: 'off',
  spellCheck: false,
} as const;

export const withoutScheme = (address: string): string => address.replace(/^https?:\/\//, '');

/** With its code in its own letters, where the address has percent-escapes. */
export const shortLinkText = (shortUrl: string): string => withoutScheme(decodeURI(shortUrl));

const regions = new Intl.DisplayNames(undefined, { type: 'region' });

export const nameOfCountry = (code: string): string =>
  /^[A-Z]{2}$/.test(code) ? (regions.of(code) ?? code) : code;
