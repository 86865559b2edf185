import { Injectable } from '@nestjs/common';
import type { Span } from '../../../platform/input/time-range';
import { binOf, type ClickRow } from '../clicks/clicks-table';
import type { RunQuery } from '../stats/query-limiter';
import type { Selection } from '../stats/selection';
import { IN_DAY, IS_LOOKED_UP, OF_LINK, scopeOf } from '../stats/sources';

/** If the chosen links have more in a day, walking that day by time finds a page sooner than sorting them. */
const MOST_SORTED = 5000;

@Injectable()
export class ClickListRepository {
  async count(runQuery: RunQuery, selection: Selection, span: Span): Promise<number> {
    const [row] = await runQuery<{ count: number }>((bind) => {
      const { steps, isAll, isChosen, isWanted } = scopeOf(selection, span, bind);
      return `WITH ${steps} SELECT count(*) FROM (SELECT *, ${isAll ? 'false' : IS_LOOKED_UP} AS few FROM days OFFSET 0) days, LATERAL (
      SELECT FROM chosen AS links (link), LATERAL (SELECT FROM clicks WHERE ${OF_LINK} AND ${isWanted} OFFSET 0) click WHERE few
      UNION ALL SELECT FROM clicks WHERE NOT few AND ${IN_DAY} AND ${isChosen} AND ${isWanted}
    ) click`;
    });
    return row?.count ?? 0;
  }

  /** Newest first, from after the place `cursor`. Days are read one by one, until the page is full. */
  page(
    runQuery: RunQuery,
    selection: Selection,
    span: Span,
    cursor: string | undefined,
    rows: number,
    offset = 0,
  ): Promise<ClickRow[]> {
    const [time = 'infinity', id = 0] = cursor?.split('_') ?? [];
    return runQuery((bind) => {
      const { steps, isAll, isChosen, isWanted } = scopeOf(selection, span, bind);
      const [last, limit] = [`${bind(time)}::timestamp`, bind(offset + rows)];
      const newest = `${isWanted} AND ${binOf('at')} <= ${last} AND (at, id) < (${last}, ${bind(id)})
        ORDER BY ${binOf('at')} DESC, at DESC, id DESC LIMIT ${limit}`;
      const lookedUp = `SELECT click.* FROM chosen AS links (link), LATERAL (SELECT * FROM clicks WHERE ${OF_LINK} OFFSET 0) click`;
      const isFew = `${IS_LOOKED_UP} AND NOT EXISTS (${lookedUp} OFFSET ${MOST_SORTED})`;
      return `WITH ${steps}
        SELECT * FROM (
          SELECT click.* FROM (SELECT *, ${isAll ? 'false' : isFew} AS few FROM days WHERE day <= ${last} OFFSET 0) days, LATERAL (
            (SELECT * FROM (${lookedUp}) click WHERE few AND ${newest})
            UNION ALL (SELECT * FROM clicks WHERE NOT few AND ${IN_DAY} AND ${isChosen} AND ${newest})
          ) click LIMIT ${bind(rows)} OFFSET ${bind(offset)}
        ) click ORDER BY at DESC, id DESC`;
    });
  }
}
