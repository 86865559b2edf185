import { countryReader } from './country-names';

const read = countryReader();

test.each([
  ['de', 'DE'],
  ['UK', 'GB'],
  ['Ｇermany.', 'DE'],
  ['The Netherlands', 'NL'],
  ['Hong Kong', 'HK'],
  ['Bosnia and Herzegovina', 'BA'],
  ['Saint Lucia', 'LC'],
  ['Reunion', 'RE'],
  ['Andorra', 'AD'],
  ['Turkey', 'TR'],
  ['-', 'Unknown'],
  ['A1', 'Unknown'],
  ['Deutschland', undefined],
  ['德国', undefined],
])('%s is %s', (written, code) => expect(read(written)).toBe(code));
