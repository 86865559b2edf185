import { z } from 'zod';
import { text } from '../../../platform/input/fields';
import { listQuery, MAX_ID, wholeParameter } from '../../../platform/input/list';
import { timeRange } from '../../../platform/input/time-range';

const ACTIONS = [
  'sign_in',
  'sign_in.failed',
  'export',
  'import',
  'restore',
  'user.created',
  'user.updated',
  'user.deleted',
  'user.invited',
  'user.locked_out',
  'user.password_set',
  'user.second_factor_on',
  'user.second_factor_off',
  'user.single_sign_on_linked',
  'user.single_sign_on_reset',
  'key.created',
  'key.revoked',
  'team.created',
  'team.updated',
  'team.deleted',
  'report.created',
  'report.revoked',
  'domain.created',
  'domain.updated',
  'domain.deleted',
  'webhook.created',
  'webhook.updated',
  'webhook.deleted',
  'clicks.deleted',
] as const;

const name = z.string().nullable();

export const auditEntry = z.object({
  id: z.int(),
  time: z.iso.datetime(),
  actor: z
    .object({ user_id: z.int().nullable(), username: name, key_name: name, via: z.string() })
    .nullable()
    .describe('By the names that they had then. Null for a failed sign-in'),
  action: z.enum(ACTIONS),
  subject: z.object({ type: z.string(), id: z.int().nullable(), name }).nullable(),
  changes: z.looseObject({}).describe('A field that was changed is `{from, to}`'),
});
export type AuditEntry = z.infer<typeof auditEntry>;

const KINDS = [...new Set([...ACTIONS, ...ACTIONS.map((action) => action.replace(/\..*/, ''))])];

export const auditQuery = listQuery.extend({
  user_id: wholeParameter(0, MAX_ID).optional().describe('Who acted'),
  action: z
    .enum(KINDS, `must be one of ${KINDS.join(', ')}`)
    .optional()
    .describe('An action, or the part before its dot for all such'),
  subject: text(255)
    .optional()
    .describe('Text anywhere in the name of the subject, or of the key that was used'),
  ...timeRange.shape,
  format: z.enum(['json', 'csv'], 'must be json or csv').default('json'),
});
export type AuditQuery = z.infer<typeof auditQuery>;

/** The actions that a value of `action` stands for. */
export const actionsOf = (kind: string): string[] =>
  kind === 'sign_in' ? [kind] : ACTIONS.filter((action) => `${action}.`.startsWith(`${kind}.`));
