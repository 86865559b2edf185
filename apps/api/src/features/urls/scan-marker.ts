/** The query of a short link in a marked QR code. */
export const SCAN_MARKER = '_qr';

const MARKED = new RegExp(`^${SCAN_MARKER}(=|$)`);
const isMarker = (parameter: string): boolean => MARKED.test(parameter);

export const isScan = (query: string): boolean =>
  query.includes(SCAN_MARKER) && query.split('&').some(isMarker);

export const withoutMarker = (query: string): string =>
  query
    .split('&')
    .filter((parameter) => !isMarker(parameter))
    .join('&');
