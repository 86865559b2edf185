import { ClientError } from '../errors/client-error';
import type { Access, Caller } from './caller';

/** `identify` is to ask who one is and which domains there are; `account` is one's own keys and password. */
export type Action = 'identify' | 'read' | 'create' | 'change' | 'account';

const BY_ACCESS: Record<Access, Action[]> = {
  full: ['identify', 'read', 'create', 'change', 'account'],
  read: ['identify', 'read'],
  create: ['identify', 'create'],
};

/** Both the key and the role must allow it. */
function refusalOf({ role, access }: Caller, action: Action): string | undefined {
  if (!BY_ACCESS[access].includes(action))
    return `This key may only ${access === 'read' ? 'read' : 'create links'}`;
  const isChange = action === 'create' || action === 'change';
  return role === 'viewer' && isChange ? 'A viewer may change nothing' : undefined;
}

export const may = (caller: Caller, action: Action): boolean => !refusalOf(caller, action);

export function demand(caller: Caller, action: Action): void {
  const refusal = refusalOf(caller, action);
  if (refusal) throw new ClientError('forbidden', refusal);
}

export const isAdministrator = ({ role }: Caller): boolean => role === 'admin';

/** Whether the role gives links to other people, and so must find them. */
export const mayHandOver = ({ role }: Caller): boolean => role === 'editor' || role === 'admin';

export function requireAdministrator(caller: Caller, what: string): void {
  if (!isAdministrator(caller))
    throw new ClientError('forbidden', `Only an administrator may ${what}`);
}

/** The user whose links and events are all that the caller reaches. Null for everyone's. */
export function scopeOf({ role, userId }: Caller): number | null {
  return role === 'member' ? userId : null;
}

/** The same for accounts and their keys, which no role but an administrator's reaches beyond its own. */
export function accountScopeOf(caller: Caller): number | null {
  return isAdministrator(caller) ? null : caller.userId;
}

export function reachesAccount(caller: Caller, userId: number | null): boolean {
  return isAdministrator(caller) || caller.userId === userId;
}

export function mayActFor(caller: Caller, owner: number | null): boolean {
  return scopeOf(caller) === null || caller.userId === owner;
}

/** Other people's objects are as good as absent. */
export function ownedBy<T extends { user_id: number | null }>(
  caller: Caller,
  object: T | undefined,
) {
  return object && mayActFor(caller, object.user_id) ? object : undefined;
}
