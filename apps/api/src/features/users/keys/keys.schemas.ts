import { z } from 'zod';
import { ACCESSES, type Caller } from '../../../platform/access/caller';
import { isAdministrator } from '../../../platform/access/policy';
import { ROLES } from '../../../platform/access/roles';
import { boolean, futureTime, id, label } from '../../../platform/input/fields';
import { listQuery, MAX_ID, wholeParameter } from '../../../platform/input/list';
import type { ApiKey } from './api-key.entity';

export const newKey = z.strictObject({
  name: label(100),
  user_id: id.nullish(),
  admin: boolean.optional(),
  access: z.enum(ACCESSES, 'must be full, read or create').optional(),
  expires_at: futureTime.nullish(),
});
export type NewKey = z.infer<typeof newKey>;

export const keyQuery = listQuery.extend({ user_id: wholeParameter(0, MAX_ID).optional() });
export type KeyQuery = z.infer<typeof keyQuery>;

export const key = z.object({
  id: z.int(),
  name: z.string(),
  user_id: z.int().nullable(),
  admin: z.boolean(),
  access: z.enum(ACCESSES),
  created_at: z.iso.datetime(),
  expires_at: z.iso.datetime().nullable(),
  last_used_at: z.iso.datetime().nullable().describe('Up to a minute behind'),
});
export type Key = z.infer<typeof key>;

export const createdKey = key.extend({ key: z.string().describe('Shown only this once') });
export type CreatedKey = z.infer<typeof createdKey>;

export const me = z.object({
  admin: z.boolean(),
  user_id: z.int().nullable(),
  username: z.string().nullable(),
  role: z.enum(ROLES),
  key: key.pick({ id: true, name: true }).nullable(),
  team_ids: z.array(z.int()),
  second_factor: z
    .enum(['on', 'off', 'required'])
    .describe('While it is `required`, nothing else can be done'),
});
export type Me = z.infer<typeof me>;

export function toMe(caller: Caller): Me {
  const { userId, username, role, key: used } = caller;
  return {
    admin: isAdministrator(caller),
    user_id: userId,
    username,
    role,
    key: used && { id: used.id, name: used.name },
    team_ids: caller.teamIds,
    second_factor: caller.secondFactor,
  };
}

export function toKey({
  id,
  name,
  user_id,
  access,
  created_at,
  expires_at,
  last_used_at,
}: ApiKey): Key {
  return {
    id,
    name,
    user_id,
    admin: user_id === null,
    access,
    created_at: `${created_at}Z`,
    expires_at: expires_at && `${expires_at}Z`,
    last_used_at: last_used_at && `${last_used_at}Z`,
  };
}
