import { Injectable } from '@nestjs/common';
import { InjectDataSource, InjectRepository } from '@nestjs/typeorm';
import { DataSource, type EntityManager, Repository } from 'typeorm';
import { assignmentsOf } from '../../platform/database/columns';
import { lock } from '../../platform/database/lock';
import { BACKGROUND } from '../../platform/database/pools';
import { type DomainLogo, DomainRow } from './domain.entity';
import { MOST_DOMAINS } from './domains.schemas';

export type DomainColumns = Partial<Omit<DomainRow, 'id' | 'created_at'>>;

@Injectable()
export class DomainsRepository {
  constructor(
    @InjectRepository(DomainRow) private readonly domains: Repository<DomainRow>,
    @InjectDataSource(BACKGROUND) private readonly background: DataSource,
  ) {}

  /** Every domain, newest first, or none if they are still as they were at `version`. */
  changedSince(version: string): Promise<(DomainRow & { version: string })[]> {
    return this.background.query(
      `SELECT * FROM domains,
         (SELECT md5(string_agg(id || ':' || xmin, ' ' ORDER BY id)) AS version FROM domains) latest
       WHERE version <> $1 ORDER BY id DESC`,
      [version],
    );
  }

  /** Within `given`, if there is one. */
  transaction<T>(
    given: EntityManager | undefined,
    work: (transaction: EntityManager) => Promise<T>,
  ): Promise<T> {
    return given ? work(given) : this.domains.manager.transaction(work);
  }

  async lock(transaction: EntityManager, id: number): Promise<DomainRow | undefined> {
    const sql = 'SELECT * FROM domains WHERE id = $1::bigint FOR NO KEY UPDATE';
    return (await transaction.query<DomainRow[]>(sql, [id]))[0];
  }

  /** Nothing if there are too many. */
  async insert(transaction: EntityManager, columns: DomainColumns): Promise<DomainRow | undefined> {
    await lock(transaction, 'domains');
    const given = Object.entries<unknown>(columns).filter(([, value]) => value !== undefined);
    const [row] = await transaction.query<DomainRow[]>(
      `INSERT INTO domains (${given.map(([name]) => name).join()}) SELECT ${given.map((_, at) => `$${at + 1}`).join()}
       WHERE (SELECT count(*) FROM domains) < ${MOST_DOMAINS} RETURNING *`,
      given.map(([, value]) => value),
    );
    return row;
  }

  async update(
    id: number,
    columns: DomainColumns,
    through: EntityManager,
  ): Promise<DomainRow | undefined> {
    const [[row]] = await through.query<[DomainRow[]]>(
      `UPDATE domains SET ${assignmentsOf(columns)} WHERE id = $1::bigint RETURNING *`,
      [id, ...Object.values(columns)],
    );
    return row;
  }

  async logoOf(id: number): Promise<Buffer | undefined> {
    const sql = 'SELECT png FROM domain_logos WHERE domain_id = $1';
    return (await this.domains.query<DomainLogo[]>(sql, [id]))[0]?.png;
  }

  /** Null removes it. Nothing if there is no such domain. */
  async setLogo(
    id: number,
    png: Buffer | null,
    through: EntityManager,
  ): Promise<DomainRow | undefined> {
    const [row] = await through.query<DomainRow[]>(
      `WITH domain AS (UPDATE domains SET logo_digest = left(md5($2::bytea), 12) WHERE id = $1::bigint RETURNING *),
         removed AS (DELETE FROM domain_logos WHERE $2 IS NULL AND domain_id IN (SELECT id FROM domain)),
         stored AS (
           INSERT INTO domain_logos SELECT id, $2 FROM domain WHERE $2 IS NOT NULL
           ON CONFLICT (domain_id) DO UPDATE SET png = excluded.png
         )
       TABLE domain`,
      [id, png],
    );
    return row;
  }

  async delete(transaction: EntityManager, id: number): Promise<void> {
    await transaction.query('DELETE FROM domains WHERE id = $1', [id]);
  }
}
