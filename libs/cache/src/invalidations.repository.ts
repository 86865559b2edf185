import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { CACHE_OPTIONS, type CacheOptions } from './cache.options';
import { EVERYTHING, type Invalidation } from './invalidation.entity';

@Injectable()
export class InvalidationsRepository {
  constructor(@Inject(CACHE_OPTIONS) private readonly options: CacheOptions) {}

  /**
   * Changes whenever rows may have changed unlogged: with another server, database or copy of the
   * table. A restart counts too, as nothing tells it from a start on an older copy of the disk.
   */
  async origin(): Promise<string> {
    const [{ origin }] = await this.options.dataSource.query<[{ origin: string }]>(
      `SELECT concat_ws(' ', extract(epoch FROM pg_postmaster_start_time()), pg_is_in_recovery(), oid,
         pg_relation_filenode(to_regclass($1))) AS origin FROM pg_database WHERE datname = current_database()`,
      [this.options.table],
    );
    return origin;
  }

  add(transaction: EntityManager, keys: string[]): Promise<Invalidation[]> {
    return transaction.query(
      'INSERT INTO cache_invalidations (key) SELECT unnest($1::text[]) RETURNING id, key',
      [keys],
    );
  }

  oldest(limit: number, withEverything: boolean): Promise<Invalidation[]> {
    return this.options.dataSource.query(
      'SELECT id, key FROM cache_invalidations WHERE $2 OR key <> $3 ORDER BY id LIMIT $1',
      [limit, withEverything, EVERYTHING],
    );
  }

  async remove(ids: number[]): Promise<void> {
    await this.options.dataSource.query('DELETE FROM cache_invalidations WHERE id = ANY($1)', [
      ids,
    ]);
  }

  /** Replaces rows by a single one that stands for every key. */
  async collapse(ids: number[]): Promise<void> {
    await this.options.dataSource.query(
      `WITH gone AS (DELETE FROM cache_invalidations WHERE id = ANY($1) OR key = $2)
       INSERT INTO cache_invalidations (key) VALUES ($2)`,
      [ids, EVERYTHING],
    );
  }
}
