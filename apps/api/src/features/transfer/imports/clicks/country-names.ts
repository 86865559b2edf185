import { isCountry, UNKNOWN } from '@waypost/visitors';

/** Names in common use that this runtime may spell otherwise. */
const OTHER_NAMES = {
  Turkey: 'TR',
  Türkiye: 'TR',
  'Czech Republic': 'CZ',
  'Ivory Coast': 'CI',
  'DR Congo': 'CD',
  'Congo Republic': 'CG',
  Myanmar: 'MM',
  USA: 'US',
  'United States of America': 'US',
  'Great Britain': 'GB',
};
/** With the codes that databases of addresses give for proxies, satellites and continents. */
const NONE = /^(|unknown|null|xx|zz|a1|a2|o1|t1|ap|eu)$/;

const plain = (name: string): string =>
  name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/^the |\band\b|[^\p{L}\d]/gu, '')
    .replace(/^saint/, 'st');

/** Reads an ISO code, or an English name as Shlink's web client writes it. Nothing for what is neither. */
export function countryReader(): (written: string) => string | undefined {
  const letters = Array.from('ABCDEFGHIJKLMNOPQRSTUVWXYZ');
  const codes = letters
    .flatMap((first) => letters.map((second) => first + second))
    .filter(isCountry);
  const named = (['long', 'short'] as const).flatMap((style) => {
    const names = new Intl.DisplayNames('en', { type: 'region', style });
    return codes.map((code) => [String(names.of(code)), code] as const);
  });
  const all = [
    ...named,
    ...Object.entries(OTHER_NAMES),
    ...codes.map((code) => [code, code] as const),
  ];
  const byName = new Map(all.map(([name, code]) => [plain(name), code]));
  return (written) => {
    const name = plain(written.slice(0, 100));
    return NONE.test(name) ? UNKNOWN : byName.get(name);
  };
}
