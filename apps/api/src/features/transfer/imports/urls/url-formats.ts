import { readBoolean, readWhole } from '@waypost/tables';
import type { Url } from '../../../urls/url.entity';
import { isAddress } from './short-names';

/** How one product's files differ from an ordinary sheet. Headings are as `headingOf` gives them. */
export interface UrlFormat {
  name: string;
  /** A file is of this format if it has all the headings in one of these, or was read by the dialect of its name. */
  marks: string[];
  /** Or if it has no header, and its columns hold such values in this order. Those past the fourth may be missing. */
  positions?: [field: string | null, holds: (cell: string) => boolean][];
  /** Headings that mean something else here, or with null, nothing. */
  columns?: Record<string, string | null>;
  /** Where it has only this one, the others may be part of a tag. */
  tagSeparator?: string;
  /** Whether cells have the apostrophe that keeps a spreadsheet from running them. */
  guarded?: boolean;
  /** Whether a code such as `example.com/a` is a code, and no short link. */
  exactCodes?: boolean;
  /** Values of a status column under which a link still redirects. */
  running?: RegExp;
  /** The kind of redirect, where a row names none. */
  status?: Url['redirect_status'];
  /** Whether every short link has its host, so that a name with no path is a domain's root. */
  namesHosts?: true;
  /** The code that stands for a domain's root. */
  rootCode?: string;
  /** Whether its titles may have been encoded twice. */
  garbled?: boolean;
}

const OWN = { id: 'id', userid: 'user_id' };

/** Elsewhere, aliases become links of their own, and an archived link may still redirect. */
const OWN_OPTIONS = { aliases: 'own_aliases', archived: 'archived', wasactive: 'was_active' };

const isFlag = (cell: string): boolean => readBoolean(cell) !== undefined;
export const isRedirectStatus = (cell: string): boolean =>
  /^30[12378]$/.test(String(readWhole(cell)));

export const SHEET: UrlFormat = { name: 'sheet', marks: [] };

/** The most particular first. To add a product, add it here, and a sample to `formats.spec.ts`. */
export const URL_FORMATS: UrlFormat[] = [
  {
    name: 'waypost',
    marks: ['shortcode originalurl passwordhash'],
    columns: {
      ...OWN,
      ...OWN_OPTIONS,
      team: 'team',
      // It only repeats the code, and would tie the default domain's links to their old home.
      shorturl: 'former_url',
      passwordhash: 'password_hash',
      username: 'username',
      email: 'email',
      domainsettings: 'domain_settings',
      otherdomains: 'other_domains',
    },
    tagSeparator: ',',
    guarded: true,
    exactCodes: true,
  },
  {
    name: 'flask',
    marks: ['shortcode originalurl forwardpath'],
    columns: { ...OWN, ...OWN_OPTIONS },
    exactCodes: true,
  },
  { name: 'flask', marks: ['shortcode originalurl'], columns: OWN, exactCodes: true },
  { name: 'kutt', marks: ['address target'], columns: { address: 'short_code' }, exactCodes: true },
  {
    name: 'bitly',
    marks: ['customlink link', 'customlink bitlink', 'custombitlinks', 'bitlink'],
    // Archiving only hides a link from Bitly's own lists.
    columns: { link: 'short_url', archived: null },
    running: /^(archived|hidden)$/i,
  },
  {
    name: 'dub',
    marks: ['shortlink destinationurl'],
    tagSeparator: ',',
    guarded: true,
    rootCode: '_root',
  },
  {
    name: 'dub',
    marks: ['shortlink key url'],
    rootCode: '_root',
    columns: { archived: null },
    exactCodes: true,
  },
  { name: 'shlink', marks: ['shortcode longurl'], tagSeparator: '|', exactCodes: true },
  { name: 'polr', marks: ['shorturl longurl secretkey'] },
  {
    name: 'shortio',
    marks: ['shorturl originalurl path'],
    columns: { archived: null },
    exactCodes: true,
  },
  { name: 'sink', marks: ['slug url id createdat updatedat'] },
  { name: 'yourls', marks: ['keyword url', 'shorturl url timestamp ip'], garbled: true },
  {
    name: 'wordpress',
    marks: ['source target regex code'],
    columns: { source: 'short_url', code: 'redirect_status' },
  },
  { name: 'yourls', marks: ['source target'], columns: { source: 'short_code' }, garbled: true },
  {
    name: 'vercel',
    marks: ['source destination permanent'],
    columns: {
      source: 'short_url',
      permanent: 'permanent',
      has: 'restriction',
      missing: 'restriction',
    },
  },
  {
    name: 'cloudflare',
    marks: ['redirectsourceurl redirecttargeturl'],
    positions: [
      ['short_url', (cell) => cell.includes('.')],
      ['original_url', isAddress],
      ['redirect_status', isRedirectStatus],
      ['forward_query', isFlag],
      [null, isFlag],
      ['forward_path', isFlag],
      ['keeps_path', isFlag],
    ],
    status: 301,
    namesHosts: true,
  },
  ...['apache', 'nginx', 'caddy'].map((name) => ({
    name,
    marks: [],
    columns: { from: 'short_url' },
  })),
  { name: 'netlify', marks: ['from to redirectstatus conditions'], columns: { from: 'short_url' } },
];
