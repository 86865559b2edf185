import { Injectable } from '@nestjs/common';
import { numbers } from '@waypost/events';
import { DataSource, type EntityManager } from 'typeorm';
import { lock } from '../../platform/database/lock';
import type { ClickStats, Figures } from './click-stats.entity';
import type { Tally } from './tally';

const ROWS_A_PAGE = 200;
const KEYS = '$1::text[], $2::bigint[], $3::smallint[], $4::int[]';

export type StatsKey = Omit<ClickStats, keyof Figures>;

/** What the jobs that write statistics share. */
@Injectable()
export class LedgerRepository {
  constructor(private readonly dataSource: DataSource) {}

  /** A transaction that only one process runs at a time. */
  exclusively<T>(work: (transaction: EntityManager) => Promise<T>): Promise<T> {
    return this.dataSource.transaction(async (transaction) => {
      await lock(transaction, 'statistics');
      return work(transaction);
    });
  }

  /** A query's rows, a few at a time. A transaction may read one query in this way. */
  async *pages<Row>(
    transaction: EntityManager,
    sql: string,
    ids: number[],
    size = ROWS_A_PAGE,
  ): AsyncIterable<Row[]> {
    await transaction.query(`SET LOCAL work_mem = '64MB'; SET LOCAL cursor_tuple_fraction = 1`);
    await transaction.query(`DECLARE pages NO SCROLL CURSOR FOR ${sql}`, [ids]);
    for (;;) {
      const page = await transaction.query<Row[]>(`FETCH ${size} FROM pages`);
      if (page.length === 0) return;
      yield page;
    }
  }

  /** The rows that exist, each with the place of its key in `keys`. */
  find(transaction: EntityManager, keys: StatsKey[]): Promise<(Figures & { at: number })[]> {
    // A subquery with a limit is always a look-up by key, whatever the planner believes.
    return transaction.query(
      `SELECT (n - 1)::int AS at, found.* FROM unnest(${KEYS}) WITH ORDINALITY AS key (scope, owner, span, quarter, n),
       LATERAL (SELECT clicks, bot_clicks, breakdown FROM click_stats stats
         WHERE (stats.scope, stats.owner, stats.span, stats.quarter) = (key.scope, key.owner, key.span, key.quarter)
         LIMIT 1) found`,
      columnsOf(keys),
    );
  }

  async save(transaction: EntityManager, rows: { key: StatsKey; tally: Tally }[]): Promise<void> {
    await transaction.query(
      `INSERT INTO click_stats SELECT scope, owner, span, quarter, people, bots, names::json
       FROM unnest(${KEYS}, $5::bigint[], $6::bigint[], string_to_array($7, E'\\n'))
         AS added (scope, owner, span, quarter, people, bots, names)
       ON CONFLICT (scope, owner, span, quarter) DO UPDATE
       SET clicks = excluded.clicks, bot_clicks = excluded.bot_clicks, breakdown = excluded.breakdown`,
      [
        ...columnsOf(rows.map(({ key }) => key)),
        numbers(rows.map(({ tally }) => tally.clicks)),
        numbers(rows.map(({ tally }) => tally.botClicks)),
        rows.map(({ tally }) => tally.toBreakdown()).join('\n'),
      ],
    );
    const emptied = rows.filter(({ tally }) => tally.clicks + tally.botClicks <= 0);
    if (emptied.length === 0) return;
    await transaction.query(
      `DELETE FROM click_stats WHERE (scope, owner, span, quarter) IN (SELECT * FROM unnest(${KEYS}))`,
      columnsOf(emptied.map(({ key }) => key)),
    );
  }
}

function columnsOf(keys: StatsKey[]): unknown[] {
  const numbered = (['owner', 'span', 'quarter'] as const).map((name) =>
    numbers(keys.map((key) => key[name])),
  );
  return [keys.map(({ scope }) => scope), ...numbered];
}
