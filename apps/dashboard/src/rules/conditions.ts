import type { Rule } from '../api/types';
import { formatTime, nameOfCountry } from '../parts/format';

export type When = Rule['when'];
export type Kind = keyof When;

/** How each condition's sentence starts, after "When". */
export const STARTS: Record<Kind, string> = {
  systems: 'the system is',
  devices: 'the device is',
  countries: 'the country is',
  languages: 'the language is',
  query: 'the link is opened with',
  from: 'the time is after',
  until: 'the time is before',
  percent: 'the visitor is among a random',
};

const kindsOf = (when: When): Kind[] =>
  (Object.keys(STARTS) as Kind[]).filter((kind) => kind in when);

export const queryText = (pairs: When['query']): string => new URLSearchParams(pairs).toString();

function valueOf(when: When, kind: Kind): string {
  if (kind === 'query') return `?${queryText(when.query)}`;
  if (kind === 'percent') return `${when.percent ?? 0}%`;
  if (kind === 'from' || kind === 'until') return formatTime(when[kind] ?? '');
  return (when[kind] ?? [])
    .map((name) => (kind === 'countries' ? nameOfCountry(name) : name))
    .join(' or ');
}

export function describeRule({ when }: Rule): string {
  return `When ${kindsOf(when)
    .map((kind) => `${STARTS[kind]} ${valueOf(when, kind)}`)
    .join(', and ')}`;
}

/** Null is for the server to refuse. An undefined condition would be left out, and widen the rule. */
export function emptyValue(kind: Kind): When[Kind] {
  if (kind === 'percent' || kind === 'from' || kind === 'until') return null as never;
  return kind === 'query' ? {} : [];
}
