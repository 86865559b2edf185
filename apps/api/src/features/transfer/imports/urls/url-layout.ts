import { type Grid, headingOf, readBoolean, readWhole, UnreadableFileError } from '@waypost/tables';
import type { DomainList } from '../../../domains/domain-list';
import { type Column, type Layout, missingColumns } from '../layout';
import { isAddress, lacksScheme, looksLikeAddress, readShortLink } from './short-names';
import { isRedirectStatus, SHEET, URL_FORMATS, type UrlFormat } from './url-formats';
import { GATHERED } from './url-vocabulary';

const ADDRESSES = new Set(['original_url', 'short_url']);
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

/** Settles each column's field, by the format, by the headings and then by the values. */
export function urlLayout(columns: Column[], grid: Grid, domains: DomainList): [Layout, UrlFormat] {
  const format = formatOf(columns, grid);
  const special = new Map(Object.entries(format.columns ?? {}));
  const free = columns.filter(({ chosen }) => !chosen);
  for (const column of free) {
    const own = grid.named
      ? special.get(headingOf(column.heading))
      : format.positions?.[column.at]?.[0];
    if (own !== undefined) column.field = own;
    else if (
      column.field === null &&
      grid.named &&
      column.samples.some((value) => HOLDS_RESTRICTION.test(value))
    )
      column.field = 'restriction';
    if (isMistaken(column, columns)) column.field = null;
  }
  for (const column of free)
    if (holdsStatuses(column, columns, grid)) column.field = 'redirect_status';
  const layout: Layout = { format: format.name, columns, gathers: GATHERED, addresses: ADDRESSES };
  if (grid.kind === 'json' && columns.length === 0) return [layout, format];

  const unknown = free.filter(({ field }) => field === null);
  settleAddresses(columns, grid, domains);
  if (grid.named) settlePaths(columns);
  else settleUnnamed(columns);
  const guessed = unknown.find(({ field }) => field === 'original_url');
  if (guessed && grid.named)
    layout.notes = [`"${guessed.heading}" was taken for the destination, as it holds addresses`];
  // A sheet may have a column for the destination's own domain.
  const hosts = new Set(
    find(columns, 'original_url')?.samples.map((value) =>
      readShortLink(value).host?.replace(/^www\./, ''),
    ),
  );
  const domain = find(free, 'domain');
  if (
    domain &&
    format === SHEET &&
    share(domain, (value) => hosts.has(value.replace(/^www\./, ''))) === 1
  )
    domain.field = null;
  return [layout, format];
}

const find = (columns: Column[], field: string): Column | undefined =>
  columns.find((column) => column.field === field);

function formatOf(columns: Column[], grid: Grid): UrlFormat {
  const headings = new Set(columns.map(({ heading }) => headingOf(heading)));
  const fits = ({ marks, dialect, positions }: UrlFormat): boolean =>
    grid.named
      ? dialect === grid.kind || marks.some((all) => all.every((name) => headings.has(name)))
      : columns.length >= 4 &&
        columns.every((column) => {
          const holds = positions?.[column.at]?.[1];
          return holds && (column.samples.length === 0 || share(column, holds) >= 0.5);
        });
  return URL_FORMATS.find(fits) ?? SHEET;
}

const isPath = (value: string): boolean => /^\/\S*$/.test(value);

/** A `Code` of 301 beside a column of paths is no short code. */
function holdsStatuses(column: Column, columns: Column[], { named }: Grid): boolean {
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
  if (paths && !rival && !find(columns, 'short_code') && !find(columns, 'short_url'))
    paths.field = 'short_url';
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
function settleAddresses(columns: Column[], grid: Grid, domains: DomainList): void {
  const named = columns.filter(({ field }) => field === 'address');
  const hasDestination = find(columns, 'original_url') !== undefined;
  const free = columns.filter(({ field, chosen }) => field === null && !chosen);
  const holding = (test: (value: string) => boolean) =>
    free.filter((column) => share(column, test) > 0.5);
  const addresses = holding(looksLikeAddress);
  const unknown =
    grid.named && hasDestination
      ? []
      : addresses.length + named.length > 0
        ? addresses
        : holding((value) => isAddress(value) || lacksScheme(value));
  // A known heading outweighs all but the clear signs of a short link.
  const doubt = (column: Column): number =>
    shortness(column, domains) + (grid.named && unknown.includes(column) ? 1.75 : 0);
  let open = [...named, ...unknown];
  if (!hasDestination) {
    const [first, second] = open.toSorted((a, b) => doubt(a) - doubt(b) || a.rank - b.rank);
    const lead =
      first && second && unknown.includes(first) && unknown.includes(second)
        ? doubt(second) - doubt(first)
        : 9;
    if (!first || lead === 0 || (grid.named && lead < 2)) throw missingColumns(['original_url']);
    first.field = 'original_url';
    open = open.filter(
      (column) => !grid.named || named.includes(column) || shortness(column, domains) >= 2,
    );
  }

  const [code, destination] = [find(columns, 'short_code'), find(columns, 'original_url')];
  for (const column of open
    .filter((each) => each !== destination)
    .sort((a, b) => a.rank - b.rank)) {
    const isOwn = (value: string): boolean =>
      !code ||
      code.samples.some((each) => `/${readShortLink(value).code ?? ''}`.endsWith(`/${each}`));
    // In a campaign's sheet, these hold words such as "newsletter", and addresses of other things.
    const isVague = /^(source|website)$/.test(headingOf(column.heading));
    const holdsLinks =
      share(column, (value) => (isVague ? value.startsWith('/') : isOwn(value))) > 0.5;
    const isRepeat = headingOf(column.heading) === headingOf(destination?.heading ?? '');
    column.field = holdsLinks && !isRepeat && !find(columns, 'short_url') ? 'short_url' : null;
  }
}

/** How much a column's values look like short links. */
function shortness(column: Column, domains: DomainList): number {
  if (column.samples.length === 0) return 9;
  const names = column.samples.map((value) => readShortLink(value));
  const hosts = new Set(names.map(({ host }) => host ?? ''));
  const isShortener = [...hosts].some((host) => domains.find(host) ?? SHORTENERS.test(host));
  const isBrief = share(column, (value) => /^[^/?#.]{1,30}$/.test(readShortLink(value).code ?? ''));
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
  const hasCode = find(columns, 'short_code') ?? find(columns, 'short_url');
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
  if (titles.length === 1 && titles[0] && !find(columns, 'title')) titles[0].field = 'title';
}
