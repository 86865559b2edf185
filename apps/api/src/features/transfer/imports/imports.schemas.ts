import { isEncoding } from '@waypost/tables';
import { z } from 'zod';
import { flagParameter, text } from '../../../platform/input/fields';
import { MAX_ID, wholeParameter } from '../../../platform/input/list';
import { timeRange } from '../../../platform/input/time-range';
import { domainName } from '../../domains/domains.schemas';

/** How many of each an answer lists. A file of 10 MB can have millions of bad rows. */
export const LISTED = { problems: 10_000, links: 10, changes: 100, cells: 100 };

const flag = flagParameter.default(false);

/** A text that holds JSON of this shape. */
export const jsonText = <T>(schema: z.ZodType<T>, problem: string) =>
  z.string(problem).transform((json, context) => {
    try {
      return schema.parse(JSON.parse(json));
    } catch {
      context.addIssue(problem);
      return z.NEVER;
    }
  });

/** Strict, so that a misspelt `dry_run` cannot start a real import. */
export const importQuery = z.strictObject({
  dry_run: flag,
  preview: flag.describe('Adds `preview` to the answer'),
  update: flag.describe("Changes the link that has a row's domain and code"),
  result: z
    .enum(['json', 'csv'], 'must be json or csv')
    .optional()
    .describe(
      "`csv` answers with the file's rows, and what became of each. The counts are in `Import-Counts`",
    ),
  tz: timeRange.shape.tz
    .unwrap()
    .optional()
    .describe(
      'The zone of times that have none. An end that is only a date then lasts through that day',
    ),
  domain: domainName.optional().describe('For rows whose host is not a listed domain'),
  url_id: wholeParameter(0, MAX_ID).optional().describe('For clicks whose rows name no link'),
  create_domains: flag.describe("Adds the file's hosts as domains. For administrators"),
  encoding: text(40)
    .refine(isEncoding, 'must name an encoding, such as windows-1251 or shift_jis')
    .optional(),
  columns: jsonText(
    z.record(z.string(), z.string().min(1).nullable()),
    'must be a JSON object from headings to field names or null',
  )
    .optional()
    .meta({
      type: 'string',
      description: 'A JSON object from headings to field names; null ignores a heading',
    }),
});
export type ImportQuery = z.infer<typeof importQuery>;

const mend = z.object({
  row: z.int().min(1).describe('Counted from 1, among the rows that are read'),
  column: z.int().min(1),
  value: z.string(),
});
export type Mend = z.infer<typeof mend>;

/** The fields of the form, besides its file. */
export const importForm = z.object({
  mends: jsonText(
    z.array(mend).max(1000),
    'must be a JSON list of at most 1,000 cells, each with its row, column and value',
  )
    .optional()
    .describe("A JSON list of cells to read in place of the file's own, as in `preview.cells`"),
});

const problem = z.object({ line: z.int(), message: z.string() });
export type Problem = z.infer<typeof problem>;

const previewLink = z.object({
  domain: z.string(),
  short_code: z.string().nullable().describe('Null if one will be generated'),
  original_url: z.string(),
  title: z.string(),
  tags: z.array(z.string()),
  is_active: z.boolean(),
  starts_at: z.iso.datetime().nullable(),
  expires_at: z.iso.datetime().nullable(),
  max_visits: z.int().nullable(),
  clicks: z.int(),
});
export type PreviewLink = z.infer<typeof previewLink>;

const differences = z.record(z.string(), z.object({ from: z.unknown(), to: z.unknown() }));
export type Differences = z.infer<typeof differences>;

export const importReport = z.object({
  read: z.int(),
  imported: z.int(),
  updated: z.int(),
  skipped: z.int().describe('Rows that were already there'),
  problems: z.array(problem),
  unlisted_problems: z.int().optional().describe(`Those beyond the first ${LISTED.problems}`),
  different: z
    .array(z.object({ line: z.int(), fields: z.array(z.string()) }))
    .describe(`The first ${LISTED.problems} rows whose links an update would change`),
  notes: z.array(z.string()).optional().describe('What there is to say of the whole file'),
  format: z.string().describe('What the file was taken for'),
  ignored_columns: z.array(z.string()).describe('Headings that hold values and were not used'),
  other_hosts: z
    .array(z.object({ name: z.string(), count: z.int() }))
    .describe('Hosts that were not listed domains when the import began'),
  preview: z
    .object({
      encoding: z.string().nullable(),
      columns: z.array(
        z.object({ heading: z.string(), field: z.string().nullable(), example: z.string() }),
      ),
      fields: z.array(z.string()).describe('What `columns` may name'),
      rows: z
        .array(previewLink.extend({ line: z.int() }))
        .describe('The first links, as they are stored'),
      changes: z
        .array(z.object({ line: z.int(), short_url: z.string(), fields: differences }))
        .describe('The first links that an update changes, or would change'),
      cells: z
        .array(z.array(mend.extend({ heading: z.string() })))
        .describe(
          `For each of the first ${LISTED.cells} problems, the cells to correct and send back as \`mends\``,
        ),
    })
    .optional(),
});
export type ImportReport = z.infer<typeof importReport>;
