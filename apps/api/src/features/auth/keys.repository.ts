import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import { lock } from '../../platform/database/lock';
import { isReadOnly } from '../../platform/database/read-only';
import { boundsOf, type ListQuery } from '../../platform/input/list';
import { ApiKey } from './api-key.entity';

@Injectable()
export class KeysRepository {
  constructor(@InjectRepository(ApiKey) private readonly keys: Repository<ApiKey>) {}

  list(userId: number | null, query: ListQuery): Promise<ApiKey[]> {
    return this.keys.query(
      `SELECT * FROM api_keys WHERE ($1::bigint IS NULL OR user_id = $1) AND id < $2
       ORDER BY id DESC LIMIT $3`,
      [userId, ...boundsOf(query)],
    );
  }

  transaction<T>(work: (transaction: EntityManager) => Promise<T>): Promise<T> {
    return this.keys.manager.transaction(work);
  }

  async insert(
    transaction: EntityManager,
    {
      name,
      user_id,
      digest,
      access,
      expires_at,
    }: Omit<ApiKey, 'id' | 'created_at' | 'last_used_at'>,
  ): Promise<ApiKey> {
    const [key] = await transaction.query<[ApiKey]>(
      'INSERT INTO api_keys (name, user_id, digest, access, expires_at) VALUES ($1, $2, $3, $4, $5) RETURNING *',
      [name, user_id, digest, access, expires_at],
    );
    return key;
  }

  /** Null for either means any. */
  async delete(
    transaction: EntityManager,
    id: number | null,
    userId: number | null,
  ): Promise<ApiKey[]> {
    const [keys] = await transaction.query<[ApiKey[]]>(
      'DELETE FROM api_keys WHERE ($1::bigint IS NULL OR id = $1) AND ($2::bigint IS NULL OR user_id = $2) RETURNING *',
      [id, userId],
    );
    return keys;
  }

  /** False if there is no such user. It waits for keys that are being made for them. */
  async lockUser(transaction: EntityManager, userId: number): Promise<boolean> {
    return (
      (await transaction.query<unknown[]>('SELECT FROM users WHERE id = $1 FOR UPDATE', [userId]))
        .length > 0
    );
  }

  /** Of replicas that start together, only one adds its key. */
  async addIfNone(
    transaction: EntityManager,
    name: string,
    digest: Buffer,
  ): Promise<ApiKey | undefined> {
    // It is left to the next start, so that links can be served meanwhile.
    if (await isReadOnly(transaction)) return undefined;
    await lock(transaction, 'first key');
    const [key] = await transaction.query<ApiKey[]>(
      `INSERT INTO api_keys (name, digest) SELECT $1, $2
       WHERE NOT EXISTS (SELECT FROM api_keys WHERE user_id IS NULL)
         AND NOT EXISTS (SELECT FROM users WHERE role = 'admin') RETURNING *`,
      [name, digest],
    );
    return key;
  }
}
