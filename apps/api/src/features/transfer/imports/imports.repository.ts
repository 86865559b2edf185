import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { keepingAlive, lock } from '../../../platform/database/lock';
import { type Behind, pipelined } from '../../../platform/database/pipeline';
import type { Url } from '../../urls/url.entity';
import type { User } from '../../users/user.entity';
import type { Kind, Table } from './kinds';

interface Referable {
  users: Pick<User, 'id'>;
  urls: Pick<Url, 'id' | 'user_id' | 'team_id' | 'short_code'>;
}

/** Not a link's rules, which may be large. */
const REFERRED = { users: 'id', urls: 'id, user_id, team_id, short_code' };

@Injectable()
export class ImportsRepository {
  constructor(private readonly dataSource: DataSource) {}

  /** Imports take turns, as two that overlap in opposite orders would deadlock. */
  async transaction(
    keep: boolean,
    work: (transaction: EntityManager, behind: Behind) => Promise<void>,
  ): Promise<void> {
    const undo = new Error('Dry run');
    await this.dataSource
      .transaction(async (transaction) => {
        await lock(transaction, 'import');
        // Statistics know nothing of this transaction's rows, and a scan per chunk would be quadratic.
        await transaction.query('SET LOCAL enable_seqscan = off');
        await pipelined(transaction, (behind) =>
          keepingAlive(transaction, () => work(transaction, behind)),
        );
        if (!keep) throw undo;
      })
      .catch((error: unknown) => {
        if (error !== undo) throw error;
      });
  }

  /** Keeps ids up to `id` for the file's rows. The lock makes reading and setting one step. */
  async moveSequencePast(table: Table, id: number): Promise<void> {
    await this.dataSource.transaction(async (transaction) => {
      const sql = `SELECT pg_get_serial_sequence($1, 'id') AS name`;
      const [{ name }] = await transaction.query<[{ name: string }]>(sql, [table]);
      const behind = `FROM ${name} WHERE last_value + is_called::int <= $1`;
      if ((await transaction.query<unknown[]>(`SELECT ${behind}`, [id])).length === 0) return;
      // Not while another import runs: this lock would wait for it, and every writer for this lock.
      await lock(transaction, 'import');
      await transaction.query(`LOCK TABLE ${table} IN SHARE ROW EXCLUSIVE MODE`);
      await transaction.query(`SELECT setval('${name}', $1) ${behind}`, [id]);
    });
  }

  async nextIds(transaction: EntityManager, table: Table, count: number): Promise<number[]> {
    const rows = await transaction.query<{ id: number }[]>(
      `WITH sequence AS MATERIALIZED (SELECT pg_get_serial_sequence($1, 'id')::regclass AS name)
       SELECT nextval(name) AS id FROM sequence, generate_series(1, $2)`,
      [table, count],
    );
    return rows.map((row) => row.id);
  }

  async noteConflicts(
    transaction: EntityManager,
    kind: Table,
    settled: number[],
    refused: number[],
  ): Promise<void> {
    await transaction.query('DELETE FROM import_conflicts WHERE kind = $1 AND id = ANY($2)', [
      kind,
      settled,
    ]);
    await transaction.query(
      'INSERT INTO import_conflicts SELECT $1, unnest($2::bigint[]) ON CONFLICT DO NOTHING',
      [kind, refused],
    );
  }

  /** The rows that a file may refer to by id. They cannot be deleted until the import ends. */
  async referable<K extends keyof Referable>(
    transaction: EntityManager,
    kind: K,
    ids: (number | undefined)[],
  ): Promise<(id: number) => Referable[K] | string> {
    const wanted = [...new Set(ids)].filter(Boolean);
    const rows =
      wanted.length === 0
        ? []
        : await transaction.query<(Referable[K] & { conflict: boolean })[]>(
            `SELECT ${REFERRED[kind]}, EXISTS (SELECT FROM import_conflicts c WHERE kind = $1 AND c.id = row.id) AS conflict
       FROM ${kind} row WHERE id = ANY($2) FOR KEY SHARE`,
            [kind, wanted],
          );
    const byId = new Map(rows.map((row) => [row.id, row]));
    const noun = kind === 'users' ? 'User' : 'Link';
    return (id) => {
      const row = byId.get(id);
      if (!row) return `${noun} ${id} does not exist; import ${kind} first`;
      return row.conflict
        ? `${noun} ${id} of the earlier file was not imported, and this id means another one here`
        : row;
    };
  }

  /** So that the first searches after a large import are planned for what is there now. */
  async analyse(table: Kind): Promise<void> {
    await this.dataSource.query(`ANALYZE (SKIP_LOCKED) ${table}`);
  }
}
