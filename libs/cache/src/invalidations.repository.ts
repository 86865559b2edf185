import { Inject, Injectable } from '@nestjs/common';
import type { ClientBase } from 'pg';
import type { EntityManager, QueryRunner } from 'typeorm';
import type { Restart } from './cache-store';
import { CACHE_OPTIONS, type CacheOptions } from './cache.options';
import { EVERYTHING, type Invalidation } from './invalidation.entity';

const STARTED = 'extract(epoch FROM pg_postmaster_start_time())::text';
const PLACE = `(SELECT concat_ws(' ', '', pg_is_in_recovery(), oid, pg_relation_filenode(to_regclass($1)))
  FROM pg_database WHERE datname = current_database())`;

const NOTE_RUN = `
  INSERT INTO server_run AS run VALUES (1, ${STARTED}, NULL, pg_current_xact_id()::xid::text)
  ON CONFLICT (id) DO UPDATE SET started = excluded.started, written_by = excluded.written_by,
    started_before = CASE WHEN run.written_by <> run.xmin::text THEN NULL
      WHEN run.started = excluded.started THEN run.started_before ELSE run.started END
  RETURNING started_before || ${PLACE} AS from, started || ${PLACE} AS to`;

const CHANNEL = 'stale_keys';

/** A standby, a read-only server, a full disk, or a backup from before the table. */
const CANNOT_WRITE = /^(0A000|25006|53100|42)/;

@Injectable()
export class InvalidationsRepository {
  private listener: QueryRunner | undefined;

  constructor(@Inject(CACHE_OPTIONS) private readonly options: CacheOptions) {}

  /**
   * Changes whenever rows may have changed unlogged: with another server, database or copy of the
   * table. A restart counts too, as it may be a start on an older copy of the disk.
   */
  async origin(): Promise<string> {
    const [{ origin }] = await this.options.dataSource.query<[{ origin: string }]>(
      `SELECT ${STARTED} || ${PLACE} AS origin`,
      [this.options.table],
    );
    return origin;
  }

  /** Records this run of the server. Gives its origin and the last one's, if that stopped cleanly. */
  async noteRun(): Promise<Restart | undefined> {
    try {
      const [{ from, to }] = await this.options.dataSource.query<
        [{ from: string | null; to: string }]
      >(NOTE_RUN, [this.options.table]);
      return from === null ? undefined : { from, to };
    } catch (error) {
      if (CANNOT_WRITE.test((error as { code?: string }).code ?? '')) return undefined;
      throw error;
    }
  }

  /** Among them may be some that others have committed meanwhile. */
  loggedBy(transaction: EntityManager): Promise<Invalidation[]> {
    return transaction.query(
      `SELECT id, key FROM cache_invalidations WHERE id >= nullif(current_setting('waypost.first_stale_id', true), '')::bigint
         AND key <> '${EVERYTHING}'`,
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

  /** Replaces rows by a single one that stands for every key, and tells all who listen of their keys. */
  async collapse(ids: number[]): Promise<void> {
    await this.options.dataSource.query(
      `WITH gone AS (DELETE FROM cache_invalidations WHERE id = ANY($1) OR key = $2 RETURNING key),
         left_over AS (INSERT INTO cache_invalidations (key) VALUES ($2))
       SELECT count(pg_notify('${CHANNEL}', key)) FROM gone WHERE key <> $2`,
      [ids, EVERYTHING],
    );
  }

  /** Begins to listen for those keys, or checks that it still does. False if it had to begin. */
  async listen(onKey: (key: string) => void): Promise<boolean> {
    const wasListening = this.listener !== undefined;
    const listener = (this.listener ??= this.options.dataSource.createQueryRunner());
    try {
      const client = (await listener.connect()) as ClientBase;
      if (!wasListening) client.on('notification', ({ payload = '' }) => onKey(payload));
      await listener.query(`LISTEN ${CHANNEL}`);
      return wasListening;
    } catch (error) {
      this.listener = undefined;
      await listener.release();
      throw error;
    }
  }
}
