import { z } from 'zod';
import { destinationField } from '../../platform/addresses/destination';
import { boolean, flagParameter, id, string, text, time } from '../../platform/input/fields';
import { listQuery, MAX_ID, wholeParameter } from '../../platform/input/list';
import { type Domain, domainName } from '../domains/domains.schemas';
import { rules, ruleView } from '../rules/rules.schemas';
import { teamFilter, teamId } from '../teams/teams.schemas';
import { MAX_CODE_LENGTH } from './short-code';
import { stateOf, STATES } from './url-state';
import { shortUrl } from './short-link-path';
import { aliases, customCode, redirectStatus, tagFilter, tags, title } from './url-fields';
import type { CountedUrl } from './url.entity';
import { toUrlV1, urlV1 } from './urls.v1.schemas';

const destination = destinationField('any');

/** What null means differs by field, and is settled in `toColumns`. */
const options = {
  title: title.nullish(),
  tags: tags.nullish(),
  is_active: boolean.optional(),
  starts_at: time.nullish(),
  expires_at: time.nullish(),
  max_visits: id.min(1, 'must be at least 1').nullish(),
  password: text(200, string.min(1, 'must not be empty')).nullish(),
  forward_query: boolean.nullish(),
  user_id: id.nullish(),
  redirect_status: redirectStatus.nullish(),
  confirm: boolean.nullish().describe('Whether a visitor must press a button first'),
  rules: rules.nullish(),
  forward_path: boolean
    .nullish()
    .describe(
      "Whether a path after the code is added to the destination's, or replaces its `{path}`",
    ),
  team_id: teamId.nullish().describe('The team whose members see and change it too'),
  aliases: aliases.nullish().describe('More codes that lead to this link'),
  archived: boolean.optional().describe('An archived link is inactive, and left out of lists'),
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
      .describe('Largest first. The order by clicks may be a minute old'),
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
  tags: z.array(z.string()),
  starts_at: z.iso.datetime().nullable(),
  expires_at: z.iso.datetime().nullable(),
  max_visits: z.int().nullable(),
  has_password: z.boolean(),
  forward_query: z.boolean(),
  redirect_status: redirectStatus,
  confirm: z.boolean(),
  rules: z.array(ruleView),
  forward_path: z.boolean(),
  aliases: z.array(z.string()),
  archived: z.boolean(),
  team_id: z.int().nullable(),
  clicks: z.int().describe('By people'),
  bot_clicks: z.int(),
  state,
  owner: z.object({ id: z.int(), username: z.string() }).nullable(),
});
export type UrlView = z.infer<typeof urlView>;

export function toUrlView(url: CountedUrl, domain: Domain): UrlView {
  return {
    ...toUrlV1(url),
    created_at: `${url.created_at}Z`,
    updated_at: `${url.updated_at}Z`,
    domain: domain.host,
    short_url: shortUrl(url.short_code, domain),
    tags: url.tags,
    starts_at: url.starts_at && `${url.starts_at}Z`,
    expires_at: url.expires_at && `${url.expires_at}Z`,
    max_visits: url.max_visits,
    has_password: url.password_hash !== null,
    forward_query: url.forward_query,
    redirect_status: url.redirect_status,
    confirm: url.confirm,
    rules: url.rules,
    forward_path: url.forward_path,
    aliases: url.aliases,
    archived: url.archived,
    team_id: url.team_id,
    clicks: url.clicks,
    bot_clicks: url.bot_clicks,
    state: stateOf(url, Date.now()),
    owner:
      url.user_id === null || url.username === null
        ? null
        : { id: url.user_id, username: url.username },
  };
}
