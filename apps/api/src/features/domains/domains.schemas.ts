import { z } from 'zod';
import { destinationField } from '../../platform/addresses/destination';
import { canonicalHost } from '../../platform/addresses/host';
import { templateProblem } from '../../platform/addresses/template';
import { colorField } from '../../platform/colors';
import { boolean, label, rule, string, text } from '../../platform/input/fields';
import { listQuery, wholeParameter } from '../../platform/input/list';
import { DEFAULT_DOMAIN_ID, type DomainRow } from './domain.entity';

export const MOST_DOMAINS = 1000;

/** The host of an address that is known to be valid. */
export const hostOf = (address: string): string => canonicalHost(new URL(address).host);

/** The host that a person means by a host or by an address. Empty if it is neither. */
export function hostNamedBy(written: string): string {
  return canonicalHost(written.trim().replace(/^https?:\/\/([^/]*).*/is, '$1'));
}

const baseUrl = text(500, string.trim())
  .refine((address) => /^https?:\/\/[^/]/i.test(address) && URL.parse(address) && hostOf(address), {
    error: 'must be http:// or https:// and a host, such as https://go.example.org',
    abort: true,
  })
  .refine(
    (address) => !/[?#@\s\\]/.test(address),
    'must have no credentials, query, fragment or spaces',
  )
  .overwrite((address) =>
    Object.assign(new URL(address), { hostname: hostOf(address) }).href.replace(/\/+$/, ''),
  )
  .meta({ example: 'https://go.example.org' });

const fallback = (what: string) =>
  destinationField('any')
    .superRefine(rule((address) => templateProblem(address, '{code}')))
    .nullish()
    .describe(`Where ${what} leads. It may hold \`{code}\``);

export const newDomain = z.strictObject({
  base_url: baseUrl,
  root_url: destinationField('any').nullish().describe('Where `/` leads'),
  not_found_url: fallback('an unknown code'),
  gone_url: fallback('an ended link'),
  ignore_case: boolean.optional(),
  shared: boolean
    .optional()
    .describe(
      'Whether every member sees its running links, but for those with a password, a limit, `confirm` or a rule for later',
    ),
  name: label(100).nullish().describe("Shown on visitors' pages"),
  color: colorField.nullish().describe("RRGGBB, for visitors' pages and QR codes"),
});
export type NewDomain = z.infer<typeof newDomain>;

export const domainChanges = newDomain.partial();
export type DomainChanges = z.infer<typeof domainChanges>;

/** One page holds them all. */
export const domainQuery = listQuery.extend({
  limit: wholeParameter(1, 1000).default(MOST_DOMAINS),
});

/** A field that names a domain. */
export const domainName = text(1000).describe('The host or the address of a listed domain');

/** On every domain. No code can start so. */
export const LOGO_PATH = '.well-known/waypost-logo.png';

export const domain = z.object({
  id: z.int(),
  host: z.string(),
  base_url: z.string(),
  is_default: z.boolean(),
  root_url: z.string().nullable(),
  not_found_url: z.string().nullable(),
  gone_url: z.string().nullable(),
  ignore_case: z.boolean(),
  shared: z.boolean(),
  name: z.string().nullable(),
  color: z.string().nullable(),
  logo_url: z.string().nullable().describe('It changes with the logo'),
  created_at: z.iso.datetime(),
});
export type Domain = z.infer<typeof domain>;

export function toDomain(row: DomainRow, defaultBaseUrl: string): Domain {
  const { id, root_url, not_found_url, gone_url, ignore_case, shared, name, color, logo_digest } =
    row;
  const base_url = row.base_url ?? defaultBaseUrl;
  return {
    id,
    host: row.host ?? hostOf(defaultBaseUrl),
    base_url,
    is_default: id === DEFAULT_DOMAIN_ID,
    root_url,
    not_found_url,
    gone_url,
    ignore_case,
    shared,
    name,
    color,
    logo_url: logo_digest && `${base_url}/${LOGO_PATH}?v=${logo_digest}`,
    created_at: `${row.created_at}Z`,
  };
}
