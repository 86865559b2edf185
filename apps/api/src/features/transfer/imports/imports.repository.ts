import { Injectable } from '@nestjs/common';
import { Any, DataSource, type EntityManager } from 'typeorm';
import { keepingAlive, lock } from '../../../platform/database/lock';
import { pipelined } from '../../../platform/database/pipeline';
import type { Url } from '../../urls/url.entity';
import type { User } from '../../users/user.entity';
import { ImportConflict } from './import-conflict.entity';
import type { Run } from './importer';
import type { Kind, KindWithIds } from './kinds';

interface Referable {
  users: Pick<User, 'id'>;
  urls: Pick<Url, 'id' | 'user_id' | 'team_id' | 'short_code'>;
}

/** Not a link's rules, which may be large. */
const REFERRED = { users: 'id', urls: 'id, user_id, team_id, short_code' };

/** A dry run uses up no ids. Its own are above any real one, so that its rows sort as the newest. */
export const FIRST_DRY_ID = 10 ** 15;

@Injectable()
export class ImportsRepository {
  constructor(private readonly dataSource: DataSource) {}

  /** Imports take turns, as two that overlap in opposite orders would deadlock. */
  async transaction(
    isDry: boolean,
    work: (database: Pick<Run, 'transaction' | 'behind' | 'newIds'>) => Promise<void>,
  ): Promise<void> {
    const undo = new Error('Dry run');
    let dryId = FIRST_DRY_ID;
    await this.dataSource
      .transaction(async (transaction) => {
        await lock(transaction, 'import');
        // Statistics know nothing of this transaction's rows, and a scan per batch would be quadratic.
        await transaction.query('SET LOCAL enable_seqscan = off');
        const newIds: Run['newIds'] = async (table, count) =>
          isDry || count === 0
            ? Array.from({ length: count }, () => dryId++)
            : nextIds(transaction, table, count);
        await pipelined(transaction, (behind) =>
          keepingAlive(transaction, () => work({ transaction, behind, newIds })),
        );
        if (isDry) throw undo;
      })
      .catch((error: unknown) => {
        if (error !== undo) throw error;
      });
  }

  /** Keeps ids up to `id` for the file's rows. The lock makes reading and setting one step. */
  async moveSequencePast(table: KindWithIds, id: number): Promise<void> {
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

  /** Remembers the ids whose rows were refused, and forgets those whose rows are here. */
  async noteConflicts(
    transaction: EntityManager,
    kind: KindWithIds,
    rows: { id: number; isHere: boolean }[],
  ): Promise<void> {
    const here = rows.filter(({ isHere }) => isHere).map(({ id }) => id);
    const missing = rows.filter(({ isHere }) => !isHere).map(({ id }) => ({ kind, id }));
    await transaction.delete(ImportConflict, { kind, id: Any(here) });
    if (missing.length > 0)
      await transaction
        .createQueryBuilder()
        .insert()
        .into(ImportConflict)
        .values(missing)
        .orIgnore()
        .execute();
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

async function nextIds(
  transaction: EntityManager,
  table: KindWithIds,
  count: number,
): Promise<number[]> {
  const rows = await transaction.query<{ id: number }[]>(
    `SELECT nextval((SELECT pg_get_serial_sequence($1, 'id')::regclass)) AS id FROM generate_series(1, $2)`,
    [table, count],
  );
  return rows.map(({ id }) => id);
}
