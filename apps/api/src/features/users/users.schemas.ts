import { z } from 'zod';
import { ROLES } from '../../platform/access/roles';
import { boolean, flagParameter, label, text } from '../../platform/input/fields';
import { listQuery, MAX_ID, wholeParameter } from '../../platform/input/list';
import type { User } from './user.entity';

function isEmail(text: string): boolean {
  const [, domain = ''] = /^[^\s@\p{Cc}]+@([^\s@\p{Cc}]+)$/u.exec(text) ?? [];
  const labels = domain.split('.');
  return labels.length > 1 && !labels.includes('');
}

export const userNames = z.object({
  username: label(150).meta({ example: 'reader' }),
  email: label(255)
    .refine(isEmail, 'must be an email address, such as name@example.com')
    .meta({ example: 'reader@example.com' }),
});

const role = z.enum(ROLES, `must be one of ${ROLES.join(', ')}`);

export const newUser = z.strictObject({
  ...userNames.shape,
  role: role.optional(),
  disabled: boolean.optional(),
});
export type NewUser = z.infer<typeof newUser>;

export const userChanges = newUser.partial();
export type UserChanges = z.infer<typeof userChanges>;

export const peopleQuery = listQuery.extend({
  q: text(255).optional().describe('Text anywhere in the username or the email address'),
  role: role.optional(),
});
export type PeopleQuery = z.infer<typeof peopleQuery>;

export const namesQuery = listQuery.extend({
  q: text(255).optional().describe('Text anywhere in the username'),
  can_manage: flagParameter
    .optional()
    .describe('Whether they could change a link of their own: neither disabled nor a viewer'),
});
export type NamesQuery = z.infer<typeof namesQuery>;

export const userName = z.object({ id: z.int(), username: z.string(), disabled: z.boolean() });
export type UserName = z.infer<typeof userName>;

export const deletionQuery = z.object({
  give_links_to: wholeParameter(0, MAX_ID)
    .optional()
    .describe("The user who gets this one's links"),
  erase: flagParameter
    .optional()
    .describe("Also takes their name and address out of links' history and the audit log"),
});
export type DeletionQuery = z.infer<typeof deletionQuery>;

export const userView = z.object({
  id: z.int(),
  username: z.string(),
  email: z.string(),
  role: z.enum(ROLES),
  disabled: z.boolean(),
  second_factor: z.boolean(),
  single_sign_on: z.boolean().describe("Whether they are tied to an id of the provider's"),
  created_at: z.iso.datetime(),
});

export function toUserView(user: User): User {
  return { ...user, created_at: `${user.created_at}Z` };
}
