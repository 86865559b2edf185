import { Cells } from '../layout';
import { isAddress, lacksScheme } from './short-names';
import { UrlFormat } from './url-formats';
import { UTM_FIELDS } from './url-vocabulary';

/** A row's destination with its campaign written in, and what there is to report about it. */
export function destinationOf(
  cells: Cells,
  format: UrlFormat,
): [string | undefined, ...notes: string[]] {
  let address = cells.original_url?.trim();
  if (address === undefined || address.length > 10_000 || format.name === 'waypost')
    return [address];
  const notes: string[] = [];
  if (!isAddress(address) && lacksScheme(address)) {
    address = `https://${address}`;
    notes.push('original_url has no scheme, and was taken as https');
  }
  if (/[;,|]$/.test(address))
    notes.push(
      `original_url ends in "${address.slice(-1)}", which may be left over from a separator`,
    );
  for (const name of UTM_FIELDS) {
    const value = cells[name];
    if (value !== undefined) address = withParameter(address, name, value);
  }
  return [address, ...notes];
}

/** The rest of the address stays as it is written. */
function withParameter(address: string, name: string, value: string): string {
  const [, path = '', query = '', fragment = ''] = /^([^?#]*)\??([^#]*)(.*)$/s.exec(address) ?? [];
  if (new URLSearchParams(query).get(name) === value) return address;
  const others = query.split('&').filter((pair) => pair && pair.split('=', 1)[0] !== name);
  return `${path}?${[...others, `${name}=${encodeURIComponent(value.toWellFormed())}`].join('&')}${fragment}`;
}
