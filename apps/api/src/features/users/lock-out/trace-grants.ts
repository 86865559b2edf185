import { Any, type EntityManager, IsNull, Not } from 'typeorm';
import type { Caller } from '../../../platform/access/caller';
import { hasPassed, millisecondsOf, type Timestamp } from '../../../platform/database/timestamp';
import { ReportRow } from '../../analytics/reports/report.entity';
import { Webhook } from '../../events/webhooks/webhook.entity';
import { ApiKey } from '../keys/api-key.entity';
import { type GrantType, Maker } from '../maker.entity';
import { UserRow } from '../user.entity';
import type { Grant } from './lock-out.schemas';

/** As long as a stolen sign-in lasts. Without a limit, locking out a founder would shut everyone out. */
const RECENT_MS = 30 * 86_400_000;

type Traced = Pick<Grant, 'type' | 'id' | 'through'> & { made_at: Timestamp };

/**
 * The working grants that an account holds or made, newest first, and those of the people whom it invited.
 * The caller's own password and key are left out, so that nobody locks themselves out.
 */
export async function traceGrants(
  manager: EntityManager,
  caller: Caller,
  userId: number,
): Promise<Grant[]> {
  const found = new Map<string, Traced>();
  const add = (grant: Traced): boolean => {
    const name = `${grant.type} ${grant.id}`;
    return !found.has(name) && Boolean(found.set(name, grant));
  };
  for (const { id, created_at } of await manager.findBy(ApiKey, { user_id: userId }))
    add({ type: 'key', id, made_at: created_at, through: [] });

  const accounts = [{ id: userId, since: '', through: [] as number[] }];
  for (const { id: user_id, since, through } of accounts) {
    const made = await manager.find(Maker, { where: { user_id }, order: { id: 'DESC' } });
    for (const { type, subject_id: id, made_at } of made) {
      const isOfAccount = type === 'password' || type === 'invitation';
      if (made_at < since || (isOfAccount && id === userId)) continue;
      if (type === 'key' && id === caller.key?.id) continue;
      if (
        type === 'password' &&
        (id === caller.userId || (await isEstablished(manager, id, made_at)))
      )
        continue;
      if (add({ type, id, made_at, through }) && type === 'password')
        accounts.push({ id, since: made_at, through: [...through, id] });
    }
  }
  return describe(manager, [...found.values()]);
}

/** Someone who has long had their password, and cannot give access to others. */
async function isEstablished(
  manager: EntityManager,
  id: number,
  since: Timestamp,
): Promise<boolean> {
  return (
    millisecondsOf(since) < Date.now() - RECENT_MS &&
    manager.existsBy(UserRow, { id, role: Not('admin') })
  );
}

/** Names the grants, and drops those that have ended already. */
async function describe(manager: EntityManager, traced: Traced[]): Promise<Grant[]> {
  const idsOf = (type: GrantType) =>
    Any(traced.filter((each) => each.type === type).map(({ id }) => id));
  const keys = await manager.findBy(ApiKey, { id: idsOf('key') });
  const holders = await manager.findBy(UserRow, {
    id: Any(keys.flatMap((key) => key.user_id ?? [])),
  });
  const invited = await manager.findBy(UserRow, {
    id: idsOf('invitation'),
    invitation_digest: Not(IsNull()),
  });
  const people = await manager.findBy(UserRow, { id: idsOf('password') });
  const reports = await manager.findBy(ReportRow, { id: idsOf('report') });
  const hooks = await manager.findBy(Webhook, { id: idsOf('webhook'), paused: false });

  const live: Record<
    GrantType,
    { id: number; name: string; holder?: string; user?: UserRow; expires_at?: Timestamp | null }[]
  > = {
    key: keys.map((key) => ({
      ...key,
      holder: holders.find(({ id }) => id === key.user_id)?.username,
    })),
    invitation: invited.map((user) => ({
      id: user.id,
      name: user.username,
      user,
      expires_at: user.invitation_expires_at,
    })),
    password: people.map((user) => ({ id: user.id, name: user.username, user })),
    report: reports,
    webhook: hooks.map(({ id, url }) => ({ id, name: new URL(url).host })),
  };
  return traced
    .sort((a, b) => millisecondsOf(b.made_at) - millisecondsOf(a.made_at))
    .flatMap((grant) => {
      const row = live[grant.type].find(({ id }) => id === grant.id);
      if (!row || hasPassed(row.expires_at ?? null)) return [];
      return {
        ...grant,
        name: row.name,
        holder: row.holder ?? null,
        account: row.user ? { email: row.user.email, role: row.user.role } : null,
        made_at: `${grant.made_at}Z`,
      };
    });
}
