import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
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

  async insert({
    name,
    user_id,
    digest,
    access,
    expires_at,
  }: Omit<ApiKey, 'id' | 'created_at' | 'last_used_at'>): Promise<ApiKey> {
    const [key] = await this.keys.query<[ApiKey]>(
      'INSERT INTO api_keys (name, user_id, digest, access, expires_at) VALUES ($1, $2, $3, $4, $5) RETURNING *',
      [name, user_id, digest, access, expires_at],
    );
    return key;
  }

  async delete(id: number, userId: number | null): Promise<boolean> {
    const { affected } = await this.keys.delete(userId === null ? { id } : { id, user_id: userId });
    return affected === 1;
  }

  /** False if there is no such user. The lock waits for keys that are being made, so they go too. */
  deleteAllOf(userId: number): Promise<boolean> {
    return this.keys.manager.transaction(async (transaction) => {
      const sql = 'SELECT FROM users WHERE id = $1 FOR UPDATE';
      const users = await transaction.query<unknown[]>(sql, [userId]);
      await transaction.query('DELETE FROM api_keys WHERE user_id = $1', [userId]);
      return users.length > 0;
    });
  }

  /** Of replicas that start together, only one adds its key. */
  addIfNone(name: string, digest: Buffer): Promise<boolean> {
    return this.keys.manager.transaction(async (transaction) => {
      // It is left to the next start, so that links can be served meanwhile.
      if (await isReadOnly(transaction)) return false;
      await lock(transaction, 'first key');
      const added = await transaction.query<unknown[]>(
        `INSERT INTO api_keys (name, digest) SELECT $1, $2
         WHERE NOT EXISTS (SELECT FROM api_keys WHERE user_id IS NULL)
           AND NOT EXISTS (SELECT FROM users WHERE role = 'admin') RETURNING id`,
        [name, digest],
      );
      return added.length > 0;
    });
  }
}
