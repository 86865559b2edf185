import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { type Page, pageClause } from '../../platform/database/page';
import { type Head, HEADS, inPieces, weighed } from '../../platform/database/pieces';
import { Url } from './url.entity';

export const weighedUrls = (query: string): string => weighed(query, ['original_url', 'rules']);

export interface UrlFilter {
  user_id?: number;
  is_active?: boolean;
}

/** Reads many links in the order of their ids, and never many large ones at once. */
@Injectable()
export class UrlPagesRepository {
  constructor(@InjectRepository(Url) private readonly urls: Repository<Url>) {}

  async list(filter: UrlFilter, page: Page): Promise<AsyncGenerator<Url[]>> {
    const [clause, parameters] = pageClause(
      [
        ['user_id', 'bigint', filter.user_id],
        ['is_active', 'boolean', filter.is_active],
      ],
      page,
    );
    const sql = `SELECT ${HEADS} FROM ${weighedUrls(`SELECT * FROM urls ${clause}`)} ORDER BY page.id`;
    return this.inPieces(await this.urls.query(sql, parameters), filter.user_id ?? null);
  }

  /** @param userId if a large link has left this owner since its page was read, it is left out */
  inPieces<Row extends Url>(heads: Head[], userId: number | null): AsyncGenerator<Row[]> {
    const sql = 'SELECT * FROM urls WHERE id = ANY($1) AND ($2::bigint IS NULL OR user_id = $2)';
    return inPieces<Row>(heads, (ids) => this.urls.query(sql, [ids, userId]));
  }

  /** The next ids of a user's links, in order. */
  async idsOf(userId: number, page: Page): Promise<number[]> {
    const [clause, parameters] = pageClause([['user_id', 'bigint', userId]], page);
    const rows = await this.urls.query<Url[]>(`SELECT id FROM urls ${clause}`, parameters);
    return rows.map(({ id }) => id);
  }
}
