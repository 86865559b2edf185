import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { type Reach, within } from '../../../platform/access/reach';
import { isIn, statement } from '../../../platform/database/statement';
import { settledId } from '../clicks/click-ids.repository';
import { ClickRun } from '../clicks/click-run.entity';
import { blockOf, type ClickRow, idsBetween } from '../clicks/clicks-table';

/** Ids that one page looks through, for someone who may see few of them. */
const MOST_IDS = 2_000_000;

const edge = (direction: 'ASC' | 'DESC', last: string): string => `(
  SELECT id FROM clicks WHERE ${idsBetween('$1', last)} ORDER BY ${blockOf('id')} ${direction}, id ${direction} LIMIT 1)`;

@Injectable()
export class FeedRepository {
  constructor(private readonly dataSource: DataSource) {}

  /** Nothing on a standby, which cannot tell what its primary's writers are at. */
  async settledId(): Promise<number | undefined> {
    const standby = await this.dataSource.query<unknown[]>('SELECT WHERE pg_is_in_recovery()');
    return standby.length > 0 ? undefined : settledId(this.dataSource.manager);
  }

  /** Newest first. */
  runs(): Promise<ClickRun[]> {
    return this.dataSource.manager.find(ClickRun, { order: { id: 'DESC' } });
  }

  /** The clicks after an id, and the id that the next page starts after. That is always one that was stored. */
  async page(
    reach: Reach | null,
    after: number,
    settled: number,
    limit: number,
  ): Promise<{ rows: ClickRow[]; last: number }> {
    const [{ last }] = await this.dataSource.query<[{ last: number }]>(
      `WITH bound AS MATERIALIZED (SELECT least($2, ${edge('ASC', '$2')} + ${MOST_IDS}))
       SELECT coalesce(${edge('DESC', '(TABLE bound)')}, $1) AS last`,
      [after, settled],
    );
    const rows = await this.dataSource.query<ClickRow[]>(
      ...statement((bind) => {
        const isSeen = reach
          ? isIn('url_id', `SELECT unnest(ARRAY(SELECT id FROM urls WHERE ${within(reach, bind)}))`)
          : 'true';
        return `SELECT id, at, target, profile, referrer FROM clicks WHERE ${idsBetween(bind(after), bind(last))} AND ${isSeen}
          ORDER BY ${blockOf('id')}, id LIMIT ${bind(limit)}`;
      }),
    );
    return { rows, last: rows[limit - 1]?.id ?? last };
  }
}
