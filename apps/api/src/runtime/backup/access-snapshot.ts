import type { QueryRunner } from 'typeorm';
import type { ReportRow } from '../../features/analytics/reports/report.entity';
import type { DomainRow } from '../../features/domains/domain.entity';
import type { Webhook } from '../../features/events/webhooks/webhook.entity';
import type { ApiKey } from '../../features/users/keys/api-key.entity';
import type { Maker } from '../../features/users/maker.entity';
import type { TeamMember } from '../../features/users/teams/team.entity';
import type { UserRow } from '../../features/users/user.entity';
import { sqlStateOf } from '../../platform/database/faults';
import { millisecondsOf } from '../../platform/database/timestamp';

/** Who has access, in a database of any release. Rows are JSON, so digests are text and old ones lack columns. */
export interface AccessSnapshot {
  identity: string | undefined;
  users: UserRow[];
  keys: ApiKey[];
  sessions: { digest: string }[];
  reports: ReportRow[];
  webhooks: Webhook[];
  members: TeamMember[];
  domains: DomainRow[];
  passwordMakers: Maker[];
  /** The time of the audit log's newest entry, in milliseconds. */
  lastEntryAt: number | undefined;
  restores: { time: string; changes: { history_until: string } }[];
}

/** PostgreSQL's classes of errors for damaged data and lost files. */
const DAMAGED = /^(XX|58)/;

export async function readAccess(runner: QueryRunner): Promise<AccessSnapshot> {
  const rows = async <Row>(table: string, rest = ''): Promise<Row[]> => {
    if (!(await runner.hasTable(table))) return [];
    const found = (await runner.query(`SELECT to_jsonb(t) AS row FROM ${table} t ${rest}`)) as {
      row: Row;
    }[];
    return found.map(({ row }) => row);
  };
  const [lastEntry] = await rows<{ time: string }>('audit_log', 'ORDER BY time DESC LIMIT 1');
  return {
    identity: (await rows<{ token: string }>('database_identity'))[0]?.token,
    users: await rows('users', 'ORDER BY id'),
    keys: await rows('api_keys', 'ORDER BY id'),
    sessions: await rows('sessions'),
    reports: await rows('reports'),
    webhooks: await rows('webhooks'),
    members: await rows('team_members'),
    domains: await rows('domains'),
    passwordMakers: await rows('makers', `WHERE type = 'password'`),
    lastEntryAt: lastEntry && millisecondsOf(lastEntry.time),
    restores: await rows('audit_log', `WHERE action = 'restore'`),
  };
}

/** Nothing if the database is damaged. Call it outside a transaction, which such an error would end. */
export function tryToReadAccess(runner: QueryRunner): Promise<AccessSnapshot | undefined> {
  return readAccess(runner).catch((error: unknown) => {
    if (DAMAGED.test(sqlStateOf(error))) return undefined;
    throw error;
  });
}
