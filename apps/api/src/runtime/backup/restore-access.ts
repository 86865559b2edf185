import { isDeepStrictEqual } from 'node:util';
import { Any, type EntityManager, type QueryRunner } from 'typeorm';
import { ReportRow } from '../../features/analytics/reports/report.entity';
import { DomainRow } from '../../features/domains/domain.entity';
import { Webhook } from '../../features/events/webhooks/webhook.entity';
import { audit } from '../../features/users/audit/entries.repository';
import { ApiKey } from '../../features/users/keys/api-key.entity';
import { type Key, toKey } from '../../features/users/keys/keys.schemas';
import { Maker } from '../../features/users/maker.entity';
import { TeamMember } from '../../features/users/teams/team.entity';
import { UserRow } from '../../features/users/user.entity';
import { COMMAND_LINE } from '../../platform/access/caller';
import { hasPassed, millisecondsOf } from '../../platform/database/timestamp';
import { type AccessSnapshot, readAccess } from './access-snapshot';
import { CREDENTIALS, isSameInstallation, withdrawnAccess } from './withdrawn-access';

export interface RestoredAccess {
  /** Whether the replaced database could be read, and was this installation's. */
  compared: boolean;
  /** What differs from the backup, a sentence each. */
  withdrawn: string[];
  /** Those that work now. */
  keys: Key[];
  administrators: string[];
}

/** Takes from a restored, migrated database the access that had been withdrawn. Call it in a transaction. */
export async function restoreAccess(
  runner: QueryRunner,
  found: AccessSnapshot | undefined,
): Promise<RestoredAccess> {
  const { manager } = runner;
  const backup = await readAccess(runner);
  const replaced = found && isSameInstallation(backup, found) ? found : undefined;
  const withdrawn = replaced ? await withdraw(manager, backup, replaced) : [];
  if (!replaced) await manager.updateAll(UserRow, { invitation_digest: null });
  await manager.query('DELETE FROM sessions WHERE digest <> ALL($1)', [
    replaced?.sessions.map(({ digest }) => digest) ?? [],
  ]);

  const made = [...backup.keys, ...backup.webhooks].map(({ created_at }) =>
    millisecondsOf(created_at),
  );
  const history_until = new Date(made.reduce((a, b) => Math.max(a, b), backup.lastEntryAt ?? 0));
  const compared = replaced !== undefined;
  const subject = { type: 'database', id: null, name: 'database' };
  await audit(manager, COMMAND_LINE, 'restore', subject, {
    history_until,
    compared,
    withdrawn: withdrawn.length,
  });

  const { users, keys } = await readAccess(runner);
  const disabled = new Set(users.filter((user) => user.disabled).map(({ id }) => id));
  return {
    compared,
    withdrawn,
    keys: keys
      .filter((key) => !hasPassed(key.expires_at) && !disabled.has(key.user_id ?? -1))
      .map(toKey),
    administrators: users
      .filter((user) => user.role === 'admin' && !user.disabled)
      .map(({ username }) => username),
  };
}

async function withdraw(
  manager: EntityManager,
  backup: AccessSnapshot,
  replaced: AccessSnapshot,
): Promise<string[]> {
  const { users, keys, reports, members, domains, webhooks } = withdrawnAccess(backup, replaced);
  const among = (rows: { id: number }[]) => ({ id: Any(rows.map(({ id }) => id)) });
  const before = new Map(backup.users.map((user) => [user.id, user]));
  const changed = users.filter((user) => !isDeepStrictEqual(user, before.get(user.id)));

  // First, as an id at the provider may have passed from one account to another.
  await manager.update(UserRow, among(changed), { oidc_subject: null });
  const columns = [
    ...CREDENTIALS,
    'role',
    'role_from_provider',
    'email',
    'disabled',
    'invitation_digest',
  ].join();
  await manager.query(
    `UPDATE users SET (${columns}) = (SELECT ${columns} FROM (SELECT new.*) chosen)
     FROM jsonb_populate_recordset(NULL::users, $1) new WHERE new.id = users.id`,
    [JSON.stringify(changed)],
  );
  // A lock-out must still find a password that an invitation has set since.
  const changedIds = changed.map(({ id }) => id);
  await manager.delete(Maker, { type: 'password', subject_id: Any(changedIds) });
  for (const { type, subject_id, user_id, made_at } of replaced.passwordMakers)
    if (changedIds.includes(subject_id))
      await manager.insert(Maker, { type, subject_id, user_id, made_at });

  await manager.delete(ReportRow, among(reports));
  await manager.delete(ApiKey, among(keys));
  for (const member of members) await manager.delete(TeamMember, member);
  await manager.update(DomainRow, among(domains), { shared: false });
  await manager.update(Webhook, among(webhooks), { paused: true });

  return [
    ...changed.flatMap((user) => describeChange(before.get(user.id) ?? user, user)),
    ...members.map(
      ({ user_id, team_id }) =>
        `${before.get(user_id)?.username ?? user_id} stays out of team ${team_id}.`,
    ),
    ...keys.map(({ name }) => `The key "${name}" stays revoked.`),
    ...reports.map(({ name }) => `The report "${name}" stays ended.`),
    ...domains.map(({ id }) => `Domain ${id} stays unshared.`),
    ...webhooks.map(({ url }) => `The webhook to ${new URL(url).host} is paused.`),
  ];
}

function describeChange(
  before: UserRow,
  { username, disabled, role, password_hash }: UserRow,
): string[] {
  return [
    disabled && !before.disabled && `${username} is disabled.`,
    role !== before.role && `${username} keeps the role ${role}.`,
    password_hash !== before.password_hash &&
      (password_hash
        ? `${username} keeps their newer password.`
        : `${username} has no password, and needs an invitation.`),
  ].filter((sentence) => sentence !== false);
}
