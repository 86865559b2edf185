import { type Agent, UNKNOWN } from './user-agent';

/** The letter that marks each breakdown's names, in a visitor's line and in stored statistics. */
export const BREAKDOWNS = {
  referrers: 'r',
  countries: 'c',
  browsers: 'b',
  systems: 's',
  devices: 'd',
} as const;

export const BOT = 'bot';
export const UNKNOWN_VISITOR = Object.values(BREAKDOWNS)
  .map((mark) => `${mark}:${UNKNOWN}`)
  .join('\t');

/** The names in a person's line. */
export function readVisitorLine(line: string) {
  const [referrer, country, browser, system, device] = line
    .split('\t')
    .map((marked) => marked.slice(2));
  return { referrer, country, browser, system, device };
}

/** A person's visit as five marked names, with tabs between them. */
export function visitorLine(
  host: string,
  country: string,
  { browser, system, device }: Omit<Agent, 'bot'>,
): string {
  return `r:${host}\tc:${country}\tb:${browser}\ts:${system}\td:${device}`;
}
