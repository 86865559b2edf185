import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { Caller } from '../../../platform/access/caller';
import { queryPrepared } from '../../../platform/database/prepared';
import { UTC_NOW } from '../../../platform/database/timestamp';
import type { Session } from './session.entity';

const SOURCES = {
  key: `SELECT digest, user_id, id AS key_id, 'key' AS method, 0 AS days FROM api_keys WHERE digest = ANY($1)`,
  session: `SELECT digest, user_id, key_id, method, extract(day FROM ${UTC_NOW} - created_at)::int AS days
    FROM sessions WHERE digest = ANY($1) AND expires_at > ${UTC_NOW}`,
};
export type Source = keyof typeof SOURCES;

// A sign-in of an earlier release names no method, and is taken for a password's if there is one.
const holdersOf = (held: string, via: Caller['via']): string => `
  SELECT held.digest, method, days,
    json_build_object('userId', users.id, 'username', username, 'role', coalesce(role, 'admin'),
      'access', coalesce(access, 'full'), 'key', CASE WHEN key.id IS NOT NULL
        THEN json_build_object('id', key.id, 'name', name, 'expires_at', expires_at) END,
      'via', '${via}', 'secondFactor', CASE WHEN second_factor THEN 'on' ELSE 'off' END,
      'teamIds', ARRAY(SELECT team_id FROM team_members WHERE user_id = users.id),
      'sharedDomainIds', ARRAY(SELECT id FROM domains WHERE shared AND role = 'member')) AS caller,
    coalesce(method IN ('password', 'second_factor', 'recovery_code'), key.id IS NULL AND password_hash IS NOT NULL) AS by_password,
    key.id IS NOT NULL AND (last_used_at > ${UTC_NOW} - interval '1 minute') IS NOT TRUE AS stale
  FROM (${held}) held
    LEFT JOIN api_keys key ON key.id = held.key_id LEFT JOIN users ON users.id = held.user_id
  WHERE (expires_at <= ${UTC_NOW}) IS NOT TRUE AND (held.user_id IS NULL OR NOT disabled)`;

export interface Holder {
  digest: Buffer;
  caller: Caller;
  method: Session['method'];
  /** The age of a sign-in. */
  days: number;
  by_password: boolean;
  /** Whether its key's `last_used_at` is due for a write. */
  stale: boolean;
}

/** Reads who holds a key or a sign-in, as the key and the user are at this moment. */
@Injectable()
export class CallersRepository {
  constructor(private readonly dataSource: DataSource) {}

  find(source: Source, digests: Buffer[]): Promise<Holder[]> {
    return queryPrepared<Holder>(this.dataSource, {
      name: `callers by ${source}`,
      text: holdersOf(SOURCES[source], source === 'key' ? 'key' : 'sign-in'),
      values: [digests],
    });
  }

  async findByIds(userId: number | null, keyId: number | null): Promise<Holder | undefined> {
    const held = `SELECT NULL AS digest, $1::bigint AS user_id, $2::bigint AS key_id, 'key' AS method, 0 AS days`;
    return (await this.dataSource.query<Holder[]>(holdersOf(held, 'key'), [userId, keyId]))[0];
  }

  async noteUse(keyIds: number[]): Promise<void> {
    await this.dataSource.query(
      `UPDATE api_keys SET last_used_at = ${UTC_NOW}
       WHERE id = ANY(ARRAY(SELECT id FROM api_keys WHERE id = ANY($1) FOR NO KEY UPDATE SKIP LOCKED))`,
      [keyIds],
    );
  }
}
