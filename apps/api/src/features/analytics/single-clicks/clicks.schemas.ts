import { z } from 'zod';
import { flagParameter } from '../../../platform/input/fields';
import { listQuery, MAX_ID, wholeParameter } from '../../../platform/input/list';
import { overallQuery } from '../stats/stats.schemas';

const { from, to, tz, format, tag, domain } = overallQuery.shape;
const isPlace = (text: string): boolean =>
  /^[^_]{19,26}_\d{1,16}$/.test(text) &&
  z.iso.datetime().safeParse(`${text.replace(/_.*/, '')}Z`).success &&
  text >= '0001';

export const clickQuery = listQuery.extend({
  cursor: z.string().refine(isPlace, 'must be the next_cursor of an earlier page').optional(),
  url_id: wholeParameter(0, MAX_ID).optional(),
  from: from.describe('By default, from the first click'),
  to: to.describe('A date includes that day. By default, to the last click'),
  tz: tz.describe('The zone of dates'),
  format: format.describe('`csv` gives all that match, and not one page'),
  tag,
  domain,
});
export type ClickQuery = z.infer<typeof clickQuery>;

export const feedQuery = z.object({
  cursor: z
    .string()
    .regex(/^[\da-f]{1,10}-\d{1,16}$/, 'must be the next_cursor of an earlier page')
    .optional(),
  limit: wholeParameter(1, 10_000).default(1000),
});
export type FeedQuery = z.infer<typeof feedQuery>;

export const removalQuery = clickQuery
  .pick({ url_id: true, from: true, to: true, tz: true, tag: true, domain: true })
  .extend({
    dry_run: flagParameter.default(false).describe('Only counts them'),
  });
export type RemovalQuery = z.infer<typeof removalQuery>;

export const removal = z.object({ deleted: z.int().describe('Of people and of bots') });

const trait = z.string().nullable().describe('Null for a bot');

export const click = z.object({
  id: z.int(),
  time: z.iso.datetime(),
  url_id: z.int().nullable().describe('Null once the link is deleted'),
  short_url: z.string().nullable(),
  bot: z.boolean(),
  via: z.enum(['qr', 'link']),
  country: trait,
  referrer: trait,
  browser: trait,
  system: trait,
  device: trait,
  domain: z.string().nullable(),
  destination: z
    .string()
    .nullable()
    .describe(
      'As the link or its rule gave it. Null if it is not known, or if the caller may not see it',
    ),
});

export const feedPage = z.object({
  items: z.array(click),
  next_cursor: z
    .string()
    .describe('Keep it. When it comes back unchanged, there is nothing new yet'),
});
export type Click = z.infer<typeof click>;
