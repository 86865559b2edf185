import { headingOf, readBoolean, readWhole, UnreadableFileError } from '@waypost/tables';
import type { DomainList } from '../../../domains/domain-list';
import { type Column, columnFor, type Layout, missingColumns } from '../columns';
import { resultsAt } from '../result-sheet';
import { isAddress, lacksScheme, looksLikeAddress, readShortLink } from './short-names';
import { isRedirectStatus, SHEET, URL_FORMATS, type UrlFormat } from './url-formats';
import { GATHERED } from './url-headings';

export interface UrlLayout extends Layout {
  product: UrlFormat;
}

const SHORTENERS =
  /^(bit\.ly|j\.mp|tinyurl\.com|t\.co|t\.ly|dub\.sh|kutt\.it|cutt\.ly|rebrand\.ly|is\.gd|goo\.gl|ow\.ly)$|^(s|go|l|link|links|short|sho)\./;
/** Parts of a JSON entry that describe something other than the link. */
const OTHER_THING = /^(user|owner|creator|author|domain|workspace|project|team|group|folder)\./i;
/** JSON in a cell, with a key that looks like a restriction. */
const HOLDS_RESTRICTION =
  /^[{[].*"[^"]*(expir|passw|valid_?(until|since)|max_?(visits|clicks)|limit|disabled)[^"]*"\s*:/is;

const share = ({ samples }: Column, test: (value: string) => unknown): number =>
  samples.filter(test).length / Math.max(1, samples.length);
const isDate = (value: string): boolean => /^\d{1,4}[-/.]\d\d?[-/.]\d/.test(value);
/** One word. It need not be a valid code: a row with a bad one is reported, not given another. */
const isCode = (value: string): boolean =>
  !isAddress(value) && !isDate(value) && !/\s|.@.+\./.test(value);

/** A destination with no scheme and no path is a host. */
const partsOf = (address: string) => readShortLink(address, () => true);

/** Settles each column's field, by the format, by the headings and then by the values. */
export function urlLayout(
  { kind, columns: all }: { kind: string; columns: Column[] },
  domains: DomainList,
  updates: boolean,
): UrlLayout {
  // A result sheet is read as the file that it came from.
  const at = resultsAt(all.map(({ heading }) => heading));
  const columns = at < 0 ? all : all.toSpliced(at, 3);
  const results = at < 0 ? [] : [Object.assign(all[at] as Column, { field: 'result_url' })];
  const named = columns.some(({ heading }) => !/^Column \d+$/.test(heading));
  const product = formatOf(columns, kind, named);

  const free = columns.filter(({ chosen }) => !chosen);
  const special = new Map(Object.entries(product.columns ?? {}));
  for (const column of free) {
    const own = named
      ? special.get(headingOf(column.heading))
      : product.positions?.[column.at]?.[0];
    if (own !== undefined) column.field = own;
    else if (named && column.samples.some((value) => HOLDS_RESTRICTION.test(value)))
      column.field ??= 'restriction';
    if (isMistaken(column, columns)) column.field = null;
  }
  for (const column of free)
    if (holdsStatuses(column, columns, named)) column.field = 'redirect_status';

  const unknown = free.filter(({ field }) => field === null);
  settleAddresses(columns, named, domains, updates);
  if (named) settlePaths(columns);
  const destination = columnFor(columns, 'original_url');
  const isEmptyList = kind === 'json' && columns.length === 0;
  if (!destination && !isEmptyList && !(updates && hasCodes(columns)))
    throw missingColumns(['original_url']);
  if (!named) settleUnnamed(columns);
  // A sheet may have a column for the destination's own domain.
  const domain = columnFor(free, 'domain');
  const bare = (host = ''): string => host.replace(/^www\./, '');
  const hosts = new Set(destination?.samples.map((value) => bare(partsOf(value).host)));
  if (domain && product === SHEET && share(domain, (value) => hosts.has(bare(value))) === 1)
    domain.field = null;

  const isGuess = named && destination && unknown.includes(destination);
  return {
    format: product.name,
    product,
    columns: [...columns, ...results],
    notes: isGuess
      ? [`"${destination.heading}" was taken for the destination, as it holds addresses`]
      : [],
    gathers: GATHERED,
    guarded: product.guarded ?? at >= 0,
  };
}

const hasCodes = (columns: Column[]): boolean =>
  columns.some(({ field }) => field === 'short_code' || field === 'short_url');

function formatOf(columns: Column[], kind: string, named: boolean): UrlFormat {
  const headings = new Set(columns.map(({ heading }) => headingOf(heading)));
  const fits = ({ name, marks, positions }: UrlFormat): boolean =>
    named
      ? name === kind || marks.some((mark) => mark.split(' ').every((word) => headings.has(word)))
      : columns.length >= 4 &&
        columns.every((column) => {
          const holds = positions?.[column.at]?.[1];
          return holds && (column.samples.length === 0 || share(column, holds) >= 0.5);
        });
  return URL_FORMATS.find(fits) ?? SHEET;
}

const isPath = (value: string): boolean => /^\/\S*$/.test(value);

/** A `Code` of 301 beside a column of paths is no short code. */
function holdsStatuses(column: Column, columns: Column[], named: boolean): boolean {
  const { field, heading, samples } = column;
  if (
    !samples.some(isRedirectStatus) ||
    share(column, (value) => isRedirectStatus(value) || /^(404|410)$/.test(value)) < 1
  )
    return false;
  if (field === null)
    return named ? /type|redirect|http|response|action/i.test(heading) : columns.length > 2;
  const namesLinks = (other: Column): boolean =>
    other !== column && (/^short_/.test(other.field ?? '') || share(other, isPath) > 0.5);
  return field === 'short_code' && columns.some(namesLinks);
}

/** Under any heading, the only column of paths has the codes. */
function settlePaths(columns: Column[]): void {
  const [paths, rival] = columns.filter(
    (column) => column.field === null && !column.chosen && share(column, isPath) > 0.5,
  );
  if (paths && !rival && !hasCodes(columns)) paths.field = 'short_url';
}

function isMistaken(column: Column, columns: Column[]): boolean {
  const { field, heading, samples } = column;
  if (field === 'fallback_url') return true;
  if (field === 'id' || field === 'user_id')
    return samples.length > 0 && share(column, readWhole) === 0;
  if (field !== null && GATHERED.has(field)) return OTHER_THING.test(heading);
  return columns.some((other) => other.chosen && other.field === field);
}

/** `Link` and `URL` mean the short link in one product's file, and the destination in another's. */
function settleAddresses(
  columns: Column[],
  named: boolean,
  domains: DomainList,
  updates: boolean,
): void {
  const vague = columns.filter(({ field }) => field === 'address');
  for (const column of vague) column.field = null;
  const free = columns.filter(
    (column) => !column.field && !column.chosen && !vague.includes(column),
  );
  const holding = (test: (value: string) => boolean) =>
    free.filter((column) => share(column, test) > 0.5);
  const addresses = holding(looksLikeAddress);
  const unknown =
    addresses.length + vague.length > 0
      ? addresses
      : holding((value) => isAddress(value) || lacksScheme(value));

  let destination = columnFor(columns, 'original_url');
  let rest = named && destination ? vague : [...vague, ...unknown];
  if (!destination) {
    // A known heading outweighs all but the clear signs of a short link.
    const doubt = (column: Column): number =>
      shortness(column, domains) + (named && unknown.includes(column) ? 1.75 : 0);
    // In an update, a column of this installation's own links says which ones to change.
    const isOwn = (column: Column): boolean =>
      updates &&
      !hasCodes(columns) &&
      share(column, (value) => domains.find(partsOf(value).host ?? '')) > 0.5;
    const [first, second] = rest
      .filter((column) => !isOwn(column))
      .sort((a, b) => doubt(a) - doubt(b) || a.rank - b.rank);
    const areUnknown = first && second && unknown.includes(first) && unknown.includes(second);
    const lead = areUnknown ? doubt(second) - doubt(first) : Infinity;
    if (lead === 0 || (named && lead < 2)) throw missingColumns(['original_url']);
    if (first) (destination = first).field = 'original_url';
    if (named)
      rest = rest.filter((column) => vague.includes(column) || shortness(column, domains) >= 2);
  }

  const code = columnFor(columns, 'short_code');
  const endsInCode = (value: string): boolean =>
    !code || code.samples.some((each) => `/${partsOf(value).code ?? ''}`.endsWith(`/${each}`));
  const links = rest
    .toSorted((a, b) => a.rank - b.rank)
    .find((column) => {
      const heading = headingOf(column.heading);
      // In a campaign's sheet, these hold words such as "newsletter", and addresses of other things.
      const holdsLinks = /^(source|website)$/.test(heading) ? isPath : endsInCode;
      return heading !== headingOf(destination?.heading ?? '') && share(column, holdsLinks) > 0.5;
    });
  if (links && !columnFor(columns, 'short_url')) links.field = 'short_url';
}

/** How much a column's values look like short links. */
function shortness(column: Column, domains: DomainList): number {
  if (column.samples.length === 0) return 9;
  const hosts = new Set(column.samples.map((value) => partsOf(value).host ?? ''));
  const isShortener = [...hosts].some((host) => domains.find(host) ?? SHORTENERS.test(host));
  const isBrief = share(column, (value) => /^[^/?#.]{1,30}$/.test(partsOf(value).code ?? ''));
  return (
    4 * (1 - share(column, looksLikeAddress)) +
    2 * Number(isShortener) +
    isBrief +
    Number(hosts.size === 1) / 2
  );
}

/** With no header, a code and a title are told by their looks. Guessing among two would lose one. */
function settleUnnamed(columns: Column[]): void {
  const rest = columns.filter(
    ({ field, chosen, samples }) => field === null && !chosen && samples.length > 0,
  );
  const codes = rest.filter(
    (column) =>
      share(column, (value) => isCode(value) && readBoolean(value) === undefined) > 0.5 ||
      (rest.length === 1 && share(column, isCode) > 0.5),
  );
  const worded = codes.filter((column) => share(column, (value) => /^\d+$/.test(value)) < 0.5);
  const [code, rival] = worded.length > 0 ? worded : codes;
  const hasCode = hasCodes(columns);
  if (!hasCode && rival) {
    throw new UnreadableFileError(
      `The file has no header row, and the code may be in ${String(code?.heading)} or ${rival.heading}. Add a header, or use the "columns" option`,
    );
  }
  if (!hasCode && code) code.field = 'short_code';
  const titles = rest.filter(
    (column) =>
      column.field === null &&
      share(column, (value) => /\p{L} /u.test(value) && !isDate(value)) > 0.5,
  );
  if (titles.length === 1 && titles[0] && !columnFor(columns, 'title')) titles[0].field = 'title';
}
