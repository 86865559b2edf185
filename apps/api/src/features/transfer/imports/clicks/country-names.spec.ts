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
  ['Russian Federation', 'RU'],
  ['Korea, Republic of', 'KR'],
  ["Korea, Democratic People's Republic of", 'KP'],
  ['Iran (Islamic Republic of)', 'IR'],
  ['Bolivia, Plurinational State of', 'BO'],
  ['Viet Nam', 'VN'],
  ['Congo', 'CG'],
  ['Congo, The Democratic Republic of the', 'CD'],
  ['Myanmar', 'MM'],
  ['-', 'Unknown'],
  ['A1', 'Unknown'],
  ['Deutschland', undefined],
  ['德国', undefined],
])('%s is %s', (written, code) => expect(read(written)).toBe(code));
