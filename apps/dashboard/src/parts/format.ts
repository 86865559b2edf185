export const formatNumber = (value: number): string => value.toLocaleString();

export const countOf = (value: number, noun: string): string =>
  `${formatNumber(value)} ${noun}${value === 1 ? '' : 's'}`;

export const formatDate = (time: string): string =>
  new Date(time).toLocaleDateString(undefined, { dateStyle: 'medium' });

export const TIME_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

export const formatTime = (time: string): string =>
  new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });

/** The value of a `datetime-local` input; its first ten characters suit a `date` one. */
export function toLocalInput(time: string | number): string {
  const date = new Date(time);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export const fromLocalInput = (local: string): string | null =>
  local ? new Date(local).toISOString() : null;

export const hasPassed = (time: string): boolean => Date.parse(time) <= Date.now();

/** The properties of an input for a time. With no limit, a year would take six digits. */
export const TIME_INPUT = {
  type: 'datetime-local',
  min: '1970-01-01T00:00',
  max: '9999-12-31T00:00',
};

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

const regions = new Intl.DisplayNames(undefined, { type: 'region' });

export const nameOfCountry = (code: string): string =>
  /^[A-Z]{2}$/.test(code) ? (regions.of(code) ?? code) : code;
