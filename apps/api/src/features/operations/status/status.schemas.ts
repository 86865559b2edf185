import { z } from 'zod';

const check = z.object({
  name: z.enum([
    'database',
    'certificates',
    'backups',
    'disk',
    'clicks',
    'floods',
    'webhooks',
    'proxy',
  ]),
  state: z.enum(['ok', 'warning', 'off']).describe('`off` when there is nothing to watch'),
  summary: z.string(),
  advice: z.string().nullable().describe('What to do'),
});
export type Check = z.infer<typeof check>;
export type Finding = Omit<Check, 'name'>;

export const status = z.object({
  state: z.enum(['ok', 'warning']).describe('`warning` if any check has one'),
  checks: z.array(check),
});
export type Status = z.infer<typeof status>;
