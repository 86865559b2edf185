import { z } from 'zod';
import { destinationField } from '../../platform/addresses/destination';
import { boolean, flagParameter, string, text } from '../../platform/input/fields';
import { listQuery, MAX_ID, wholeParameter } from '../../platform/input/list';
import { type Domain, domainName } from '../domains/domains.schemas';
import { teamFilter } from '../users/teams/teams.schemas';
import { MAX_CODE_LENGTH } from './codes/short-code';
import { shortUrl } from './codes/short-link-path';
import {
  customCode,
  FIELD_NAMES,
  type FieldName,
  partOfFields,
  presentValue,
  tagFilter,
} from './url-fields';
import { stateOf, STATES } from './url-state';
import type { CountedUrl } from './url.entity';
import { urlV1 } from './urls.v1.schemas';

const destination = destinationField('any');

const options = {
  ...partOfFields('input'),
  password: text(200, string.min(1, 'must not be empty')).nullish(),
};

export const newUrl = z
  .strictObject({
    original_url: destination,
    short_code: customCode.nullish(),
    ...options,
    domain: domainName.nullish(),
    reuse: boolean
      .optional()
      .describe('Answer 200 with an equal link of the same owner, if there is one'),
  })
  .meta({ example: { original_url: 'https://example.com/a/long/address' } });
export type NewUrl = z.infer<typeof newUrl>;

export const urlChanges = z.strictObject({
  original_url: destination.optional(),
  short_code: customCode.optional().describe('Renames the link. The old code joins `aliases`'),
  ...options,
});
export type UrlChanges = z.infer<typeof urlChanges>;

/** In a cursor, what stands before the id of the page's last link. */
const SORT_KEYS = {
  id: z.undefined(),
  created: z.iso.datetime({ local: true }).regex(/^(?!0000)[^Z]{19,26}$/),
  clicks: z.string().regex(/^\d{1,16}$/),
};

export function readCursor(cursor: string): { key: string | undefined; id: number } {
  const [, key, id] = /^(?:(.+)_)?(\d{1,16})$/.exec(cursor) ?? [];
  return { key, id: Number(id) };
}

const state = z.enum(STATES, `must be one of ${STATES.join(', ')}`);

export const urlFilters = z.object({
  q: text(2000)
    .optional()
    .describe('A short URL, or words that are all in the codes, title, destination or tags'),
  short_code: text(MAX_CODE_LENGTH, string.normalize('NFC'))
    .optional()
    .describe('Exactly this code or alias, on `domain` or else the default domain'),
  state: state.optional(),
  tag: tagFilter,
  domain: domainName.optional(),
  user_id: wholeParameter(0, MAX_ID).optional(),
  team_id: teamFilter,
  is_active: flagParameter.optional(),
  archived: flagParameter
    .optional()
    .describe('Only links in the archive, or only those outside it'),
});
export type UrlFilters = z.infer<typeof urlFilters>;

export const urlQuery = listQuery
  .extend({
    cursor: z.string().optional(),
    ...urlFilters.shape,
    archived: flagParameter.default(false).describe('The archive, in place of the other links'),
    sort: z
      .enum(['id', 'created', 'clicks'], 'must be id, created or clicks')
      .default('id')
      .describe('Largest first'),
  })
  .refine(
    ({ cursor, sort }) => {
      if (cursor === undefined) return true;
      const { key, id } = readCursor(cursor);
      return id >= 0 && SORT_KEYS[sort].safeParse(key).success;
    },
    { path: ['cursor'], error: 'must be the next_cursor of an earlier page, with the same sort' },
  );
export type UrlQuery = z.infer<typeof urlQuery>;

export const urlView = urlV1.extend({
  created_at: z.iso.datetime(),
  updated_at: z.iso.datetime(),
  domain: z.string(),
  short_url: z.string(),
  ...partOfFields('output'),
  has_password: z.boolean(),
  clicks: z.int().describe('By people'),
  bot_clicks: z.int(),
  state,
  owner: z.object({ id: z.int(), username: z.string() }).nullable(),
});
export type UrlView = z.infer<typeof urlView>;

export function toUrlView(url: CountedUrl, domain: Domain): UrlView {
  const view: Omit<UrlView, FieldName> & Record<string, unknown> = {
    id: url.id,
    short_code: url.short_code,
    original_url: url.original_url,
    created_at: `${url.created_at}Z`,
    updated_at: `${url.updated_at}Z`,
    domain: domain.host,
    short_url: shortUrl(url.short_code, domain),
    has_password: url.password_hash !== null,
    clicks: url.clicks,
    bot_clicks: url.bot_clicks,
    state: stateOf(url, Date.now()),
    owner:
      url.user_id === null || url.username === null
        ? null
        : { id: url.user_id, username: url.username },
  };
  for (const name of FIELD_NAMES) view[name] = presentValue(name, url[name]);
  return view as UrlView;
}
