import { Injectable } from '@nestjs/common';
import { DataSource, EntityManager } from 'typeorm';
import { statement } from '../../platform/database/statement';
import { UTC_NOW } from '../../platform/database/timestamp';
import { boundsOf, ListQuery } from '../../platform/input/list';
import { Selection } from '../stats/selection';
import { linkCondition } from '../stats/selection';
import { ReportRow } from './report.entity';

type Columns = Omit<ReportRow, 'id' | 'created_at'>;

@Injectable()
export class ReportsRepository {
  constructor(private readonly dataSource: DataSource) {}

  transaction<T>(work: (transaction: EntityManager) => Promise<T>): Promise<T> {
    return this.dataSource.transaction(work);
  }

  list(userId: number | null, query: ListQuery): Promise<ReportRow[]> {
    return this.dataSource.query(
      'SELECT * FROM reports WHERE ($1::bigint IS NULL OR user_id = $1) AND id < $2 ORDER BY id DESC LIMIT $3',
      [userId, ...boundsOf(query)],
    );
  }

  /** Nothing once it has expired, or its link is gone. */
  async findLive(digest: Buffer): Promise<ReportRow | undefined> {
    const [report] = await this.dataSource.query<ReportRow[]>(
      `SELECT * FROM reports WHERE digest = $1 AND (expires_at <= ${UTC_NOW}) IS NOT TRUE
         AND (url_id IS NULL OR EXISTS (SELECT FROM urls WHERE id = url_id AND stamp = url_stamp))`,
      [digest],
    );
    return report;
  }

  /** The domain that most of some of these links are on. */
  async commonDomain(selection: Selection): Promise<number | null> {
    const [{ id }] = await this.dataSource.query<[{ id: number | null }]>(
      ...statement(
        (bind) => `SELECT mode() WITHIN GROUP (ORDER BY domain_id) AS id
          FROM (SELECT domain_id FROM urls WHERE ${linkCondition(selection, bind) ?? 'false'} LIMIT 1000) some_links`,
      ),
    );
    return id;
  }

  async insert(transaction: EntityManager, columns: Columns): Promise<ReportRow> {
    const [report] = await transaction.query<[ReportRow]>(
      ...statement(
        (bind) =>
          `INSERT INTO reports (${Object.keys(columns).join()}) VALUES (${Object.values(columns).map(bind).join()}) RETURNING *`,
      ),
    );
    return report;
  }

  async delete(
    transaction: EntityManager,
    id: number,
    userId: number | null,
  ): Promise<ReportRow | undefined> {
    const [[report]] = await transaction.query<[ReportRow[]]>(
      'DELETE FROM reports WHERE id = $1 AND ($2::bigint IS NULL OR user_id = $2) RETURNING *',
      [id, userId],
    );
    return report;
  }
}
