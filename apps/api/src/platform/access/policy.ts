import { ClientError, found } from '../errors/client-error';
import type { Access, Caller } from './caller';
import { isOwnedWithin, isWithin, type Owned, type Placed, type Reach } from './reach';

/**
 * `identify` is to ask who one is, and `orient` which domains there are. `account` is one's
 * own keys and password, and `enrol` is turning one's second factor on.
 */
export type Action = 'identify' | 'orient' | 'read' | 'create' | 'change' | 'account' | 'enrol';

const BY_ACCESS: Record<Access, Action[]> = {
  full: ['identify', 'orient', 'read', 'create', 'change', 'account', 'enrol'],
  read: ['identify', 'orient', 'read'],
  create: ['identify', 'orient', 'create'],
};

/** Both the key and the role must allow it. */
function refusalOf({ role, access, secondFactor }: Caller, action: Action): string | undefined {
  if (secondFactor === 'required' && action !== 'identify' && action !== 'enrol')
    return 'Turn on a second factor first';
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

/** Those whose links the caller sees. Null for everyone's. */
export function seenBy({ role, userId, teamIds, sharedDomainIds }: Caller): Reach | null {
  return role === 'member' && userId !== null
    ? { userId, teamIds, domainIds: sharedDomainIds }
    : null;
}

/** Those whose links the caller may change, if their role and key change anything. */
export function managedBy(caller: Caller): Reach | null {
  const reach = seenBy(caller);
  return reach && { ...reach, domainIds: [] };
}

/** Other people's links are as good as absent. */
export function ifSeen<T extends Placed>(caller: Caller, link: T | undefined): T | undefined {
  return link && isWithin(seenBy(caller), link) ? link : undefined;
}

export const mayManage = (caller: Caller, link: Owned): boolean =>
  isOwnedWithin(managedBy(caller), link);

export function requireManaged<T extends Placed>(caller: Caller, link: T | undefined): T {
  const seen = found(ifSeen(caller, link), 'URL');
  if (mayManage(caller, seen)) return seen;
  throw new ClientError('forbidden', 'Only its owner, its team or an editor may change this link');
}

/** Whether the caller may put a link in this team, or learn its name. */
export function mayUseTeam(caller: Caller, teamId: number): boolean {
  return managedBy(caller)?.teamIds.includes(teamId) ?? true;
}

/** The user whose account and keys are all that the caller reaches, which is null for an administrator. */
export function accountScopeOf(caller: Caller): number | null {
  return isAdministrator(caller) ? null : caller.userId;
}

export function reachesAccount(caller: Caller, userId: number | null): boolean {
  return isAdministrator(caller) || caller.userId === userId;
}

export function mayActFor(caller: Caller, owner: number | null): boolean {
  return seenBy(caller) === null || caller.userId === owner;
}
