import { isCountry, UNKNOWN } from '@waypost/visitors';
// Its main file would load the names in eighty languages.
import english from 'i18n-iso-countries/langs/en.json';

/** Names in common use that neither list has, or that one has twice. */
const OTHER_NAMES = {
  CG: ['Congo', 'Congo Republic'],
  CD: 'DR Congo',
  KP: "Democratic People's Republic of Korea",
};
/** With the codes that databases of addresses give for proxies, satellites and continents. */
const NONE = /^(|unknown|null|xx|zz|a1|a2|o1|t1|ap|eu)$/;

const plain = (name: string): string =>
  name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\b(the|and)\b|[^\p{L}\d]/gu, '')
    .replace(/^saint/, 'st');

/** Reads an ISO code, or an English name as ISO or a browser writes it. Nothing for what is neither. */
export function countryReader(): (written: string) => string | undefined {
  const browsers = new Intl.DisplayNames('en', { type: 'region' });
  const codes = new Map<string, string>();
  for (const [code, names] of [english.countries, OTHER_NAMES].flatMap(
    Object.entries<string | string[]>,
  ))
    for (const name of isCountry(code) ? [code, browsers.of(code) ?? code, names].flat() : [])
      codes.set(plain(name), code);
  return (written) => {
    const name = written.slice(0, 100);
    if (NONE.test(plain(name))) return UNKNOWN;
    // ISO writes "Iran, Islamic Republic of", or puts that part in brackets.
    const [first = '', rest = ''] = name.split(/[,(]/);
    return (
      codes.get(plain(name)) ?? codes.get(plain(`${rest} ${first}`)) ?? codes.get(plain(first))
    );
  };
}
