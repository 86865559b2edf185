import Negotiator from 'negotiator';
import { WORDS } from './words';

type Language = keyof typeof WORDS;

/** The first of a visitor's languages that there are words for. Each variant gets its language's. */
export function languageFor(header = ''): Language {
  const wanted = new Negotiator({
    headers: { 'accept-language': header.slice(0, 500) },
  }).languages();
  const primary = wanted.map((tag) => tag.toLowerCase().replace(/-.*/, ''));
  return primary.find((tag): tag is Language => Object.hasOwn(WORDS, tag)) ?? 'en';
}
