import { z } from 'zod';
import { futureTime, id, label } from '../../platform/input/fields';
import { domain, domainName } from '../domains/domains.schemas';
import { overallStats } from '../stats/stats.schemas';
import { tag } from '../urls/url-fields';

export const newReport = z
  .strictObject({
    name: label(100),
    url_id: id.nullish(),
    tag: tag.nullish(),
    domain: domainName.nullish(),
    expires_at: futureTime.nullish(),
  })
  .refine(
    (given) =>
      [given.url_id, given.tag, given.domain].filter((each) => (each ?? null) !== null).length ===
      1,
    {
      error: 'must have exactly one of url_id, tag and domain',
    },
  );
export type NewReport = z.infer<typeof newReport>;

export const reportView = z.object({
  id: z.int(),
  name: z.string(),
  user_id: z.int().nullable().describe('Its maker'),
  url_id: z.int().nullable(),
  tag: z.string().nullable(),
  domain: z.string().nullable(),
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
