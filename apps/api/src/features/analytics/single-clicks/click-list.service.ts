import { Injectable } from '@nestjs/common';
import { BYTE_ORDER_MARK, toCsv } from '@waypost/tables';
import type { Caller } from '../../../platform/access/caller';
import type { List } from '../../../platform/input/list';
import { type Span, spanOf } from '../../../platform/input/time-range';
import { AuditService } from '../../users/audit/audit.service';
import type { Filters } from '../stats/filters.schemas';
import { QueryLimiter } from '../stats/query-limiter';
import type { Selection } from '../stats/selection';
import { Selections } from '../stats/selections';
import { ClickListRepository } from './click-list.repository';
import { ClickPresenter } from './click-presenter';
import { click, type Click, type ClickQuery } from './clicks.schemas';

const CSV_PAGE = 1000;
const COLUMNS = click.keyof().options;

@Injectable()
export class ClickListService {
  constructor(
    private readonly presenter: ClickPresenter,
    private readonly clicks: ClickListRepository,
    private readonly limiter: QueryLimiter,
    private readonly selections: Selections,
    private readonly log: AuditService,
  ) {}

  async list(caller: Caller, query: ClickQuery, filters: Filters): Promise<List<Click>> {
    return this.page(await this.selections.of(caller, query, filters), query);
  }

  /** No connection is held between pages, however slow the reader. */
  async *csv(caller: Caller, query: ClickQuery, filters: Filters): AsyncGenerator<string> {
    const selection = await this.selections.of(caller, query, filters);
    let header = `${BYTE_ORDER_MARK}${COLUMNS.join()}\r\n`;
    for (let cursor: string | null | undefined = query.cursor; cursor !== null; header = '') {
      const page = await this.page(selection, { ...query, cursor, limit: CSV_PAGE }, !header);
      if (header) await this.log.noteExport(caller, 'clicks', { ...query, ...filters });
      yield (
        header +
        toCsv(page.items.map((item) => COLUMNS.map((column) => String(item[column] ?? ''))))
      );
      cursor = page.next_cursor;
    }
  }

  /** For clients that number their pages. Each page counts them all, and passes over those before it. */
  numbered(
    selection: Selection,
    span: Span,
    { offset, limit }: { offset: number; limit: number },
  ): Promise<{ items: Click[]; total: number }> {
    return this.limiter.run(async (runQuery) => ({
      items: await this.presenter.present(
        await this.clicks.page(runQuery, selection, span, undefined, limit, offset),
        selection.reach,
      ),
      total: await this.clicks.count(runQuery, selection, span),
    }));
  }

  private async page(
    selection: Selection,
    query: ClickQuery,
    isFurther = false,
  ): Promise<List<Click>> {
    const [{ cursor, limit }, span] = [query, spanOf(query)];
    const rows = await this.limiter.run(
      (runQuery) => this.clicks.page(runQuery, selection, span, cursor, limit + 1),
      { isFurther },
    );
    const last = rows.length > limit ? rows[limit - 1] : undefined;
    return {
      items: await this.presenter.present(rows.slice(0, limit), selection.reach),
      next_cursor: last ? `${last.at}_${last.id}` : null,
    };
  }
}
