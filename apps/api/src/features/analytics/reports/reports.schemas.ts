import { z } from 'zod';
import { futureTime, id, label, string, text } from '../../../platform/input/fields';
import { domain, domainName } from '../../domains/domains.schemas';
import { tag } from '../../urls/url-fields';
import { teamId } from '../../users/teams/teams.schemas';
import { filters } from '../stats/filters.schemas';
import { overallStats } from '../stats/stats.schemas';

const utm = text(8192, string.min(1, 'must not be empty')).nullish();

const linkFilters = {
  url_id: id.nullish(),
  tag: tag.nullish(),
  domain: domainName.nullish(),
  user_id: id
    .min(1, 'must be at least 1')
    .nullish()
    .describe("The links' owner. The answer calls it `owner_id`"),
  team_id: teamId.nullish(),
  utm_source: utm,
  utm_medium: utm,
  utm_campaign: utm,
};
const FILTER_NAMES = Object.keys(linkFilters) as (keyof typeof linkFilters)[];

export const newReport = z
  .strictObject({ name: label(100), ...linkFilters, expires_at: futureTime.nullish() })
  .refine((given) => FILTER_NAMES.some((name) => (given[name] ?? null) !== null), {
    error: `must have at least one of ${FILTER_NAMES.join(', ')}`,
  });
export type NewReport = z.infer<typeof newReport>;

export const reportView = z.object({
  id: z.int(),
  name: z.string(),
  state: z.enum(['live', 'paused', 'ended']).describe('It pauses while its maker is disabled'),
  user_id: z.int().nullable().describe('Its maker'),
  url_id: z.int().nullable(),
  tag: z.string().nullable(),
  domain: z.string().nullable(),
  owner_id: z.int().nullable(),
  team_id: z.int().nullable(),
  utm_source: z.string().nullable(),
  utm_medium: z.string().nullable(),
  utm_campaign: z.string().nullable(),
  expires_at: z.iso.datetime().nullable(),
  created_at: z.iso.datetime(),
});
export type ReportView = z.infer<typeof reportView>;

export const createdReport = reportView.extend({
  token: z.string().describe('Shown only this once'),
  url: z.string().describe("The report's page, with the token"),
});
export type CreatedReport = z.infer<typeof createdReport>;

export const sharedStats = overallStats.extend({
  report: z.object({
    name: z.string(),
    domain: domain.pick({ host: true, name: true, color: true }).describe('Whose dress it wears'),
  }),
});
export type SharedStats = z.infer<typeof sharedStats>;

/** Owners and teams are not for outsiders to ask about. */
export const readerFilters = filters.omit({ user_id: true, team_id: true });
export type ReaderFilters = z.infer<typeof readerFilters>;
