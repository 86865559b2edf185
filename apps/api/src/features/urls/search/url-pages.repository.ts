import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { type Reach, soleOwnerOf, within } from '../../../platform/access/reach';
import {
  type SizedRow,
  SIZED_COLUMNS,
  inChunks,
  withSizes,
} from '../../../platform/database/chunks';
import { type Page, pageClause } from '../../../platform/database/page';
import { statement } from '../../../platform/database/statement';
import { Url } from '../url.entity';
import { matchesFilters } from './url-conditions';

export const urlsWithSizes = (query: string): string => withSizes(query, ['original_url', 'rules']);

export interface UrlFilter {
  user_id?: number;
  is_active?: boolean;
}

/** Reads many links in the order of their ids, and never many large ones at once. */
@Injectable()
export class UrlPagesRepository {
  constructor(@InjectRepository(Url) private readonly urls: Repository<Url>) {}

  async list(reach: Reach | null, filter: UrlFilter, page: Page): Promise<AsyncGenerator<Url[]>> {
    const [clause, parameters] = pageClause(
      [['user_id', 'bigint', filter.user_id ?? soleOwnerOf(reach)]],
      page,
    );
    const wanted = matchesFilters(
      { reach, is_active: filter.is_active },
      (value) => `$${parameters.push(value)}`,
    );
    const seen = `(SELECT * FROM urls WHERE ${wanted}) urls`;
    const sql = `SELECT ${SIZED_COLUMNS} FROM ${urlsWithSizes(`SELECT * FROM ${seen} ${clause}`)} ORDER BY page.id`;
    return this.inChunks(await this.urls.query(sql, parameters), reach);
  }

  /** @param reach if a large link has left it since its page was read, it is left out */
  inChunks<Row extends Url>(heads: SizedRow[], reach: Reach | null): AsyncGenerator<Row[]> {
    return inChunks<Row>(heads, (ids) =>
      this.urls.query(
        ...statement(
          (bind) => `SELECT * FROM urls WHERE id = ANY(${bind(ids)}) AND ${within(reach, bind)}`,
        ),
      ),
    );
  }

  /** The next ids of a user's links, in order. */
  async idsOf(userId: number, page: Page): Promise<number[]> {
    const [clause, parameters] = pageClause([['user_id', 'bigint', userId]], page);
    const rows = await this.urls.query<Url[]>(`SELECT id FROM urls ${clause}`, parameters);
    return rows.map(({ id }) => id);
  }
}
