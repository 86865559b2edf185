import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { type Reach, soleOwnerOf, within } from '../../../platform/access/reach';
import { type Bind, statement } from '../../../platform/database/statement';
import { TagCount } from './tag-count.entity';
import type { TagView } from './tags.schemas';

/** Counts are kept for each owner and for everyone (0). Any other reach is counted from its links. */
function countsOf(reach: Reach | null, bind: Bind): string {
  const owner = reach ? soleOwnerOf(reach) : 0;
  return owner === undefined
    ? `(SELECT unnest(tags) AS name, 1 AS links FROM urls WHERE ${within(reach, bind)}) counts`
    : `(SELECT name, links FROM tag_counts WHERE owner = ${bind(owner)}) counts`;
}

@Injectable()
export class TagsRepository {
  constructor(@InjectRepository(TagCount) private readonly counts: Repository<TagCount>) {}

  list(reach: Reach | null, after: string, limit: number): Promise<TagView[]> {
    return this.query(
      (
        bind,
      ) => `SELECT name, sum(links)::bigint AS count FROM ${countsOf(reach, bind)} WHERE name > ${bind(after)}
        GROUP BY name HAVING sum(links) > 0 ORDER BY name LIMIT ${bind(limit)}`,
    );
  }

  async count(reach: Reach | null, name: string): Promise<number> {
    const [row] = await this.query<TagView>(
      (bind) =>
        `SELECT sum(links)::bigint AS count FROM ${countsOf(reach, bind)} WHERE name = ${bind(name)}`,
    );
    return row?.count ?? 0;
  }

  async urlIds(reach: Reach | null, name: string, after: number, limit: number): Promise<number[]> {
    const rows = await this.query<{ id: number }>(
      (
        bind,
      ) => `SELECT id FROM urls WHERE tags <> '{}' AND tags @> ARRAY[${bind(name)}] AND id > ${bind(after)}
        AND ${within(reach, bind)} ORDER BY id LIMIT ${bind(limit)}`,
    );
    return rows.map((row) => row.id);
  }

  /** Leaves one row for each tag in use. It does nothing while another process is at it. */
  async merge(): Promise<void> {
    await this.counts.query(
      `WITH parts AS (
         DELETE FROM tag_counts WHERE (owner, name) IN (SELECT owner, name FROM tag_counts WHERE NOT merged)
           AND (SELECT pg_try_advisory_xact_lock(hashtext('waypost tag counts')))
         RETURNING owner, name, links
       ) INSERT INTO tag_counts (owner, name, links, merged)
       SELECT owner, name, sum(links), true FROM parts GROUP BY 1, 2 HAVING sum(links) <> 0`,
    );
  }

  private query<Row>(write: (bind: Bind) => string): Promise<Row[]> {
    return this.counts.query(...statement(write));
  }
}
