import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, type FindOptionsWhere, Repository } from 'typeorm';
import { UTC_NOW } from '../../platform/database/timestamp';
import { deleteTotals } from './totals.repository';
import { FIELD_NAMES, URL_FIELDS } from './url-fields';
import { SLIM_COLUMNS, type SlimUrl, Url } from './url.entity';
import { type Draft, EMPTY_URL, type NewValues } from './writer/url-drafts';

export type UrlColumns = Partial<Omit<Url, 'id' | 'stamp' | 'created_at' | 'updated_at'>>;
export type NewRow = NewValues & Pick<Url, 'id' | 'stamp' | 'short_code'>;
export type Times = Pick<Url, 'id' | 'created_at' | 'updated_at'>;

const REQUIRED = [
  'id',
  'stamp',
  'domain_id',
  'short_code',
  'original_url',
  'title',
  'is_active',
] as const;
const OPTIONAL = (Object.keys(EMPTY_URL) as (keyof typeof EMPTY_URL)[]).filter(
  (name) => name !== 'title' && name !== 'is_active',
);

const isEmpty = (value: unknown, empty: unknown): boolean =>
  Array.isArray(value) ? value.length === 0 : value === empty;

/** Rows travel as one JSON parameter. TypeORM's builders take a parameter for each cell, and several times as long. */
const SENT = 'json_populate_recordset(NULL::urls, $1) sent';

function toJson<Row>(
  rows: Row[],
  names: string[],
  valueOf: (row: Row, name: string) => unknown,
): string {
  return JSON.stringify(
    rows.map((row) => {
      const sent: Record<string, unknown> = {};
      for (const name of names) sent[name] = valueOf(row, name);
      return sent;
    }),
  );
}

/** Only `UrlWriter` calls the methods that write. */
@Injectable()
export class UrlsRepository {
  constructor(@InjectRepository(Url) private readonly urls: Repository<Url>) {}

  async find(id: number, through = this.urls.manager): Promise<Url | undefined> {
    return (await through.findOneBy(Url, { id })) ?? undefined;
  }

  /** The oldest links that lead where this one would, for the same people. */
  findAlike(
    transaction: EntityManager,
    { values, domain, likeness = {} }: Draft,
    limit: number,
  ): Promise<Url[]> {
    const { original_url, short_code, aliases, password_hash } = values;
    const query = transaction
      .createQueryBuilder(Url, 'url')
      .where('hashtext(original_url) = hashtext(:original_url) AND original_url = :original_url', {
        original_url,
      })
      .andWhere('domain_id + 0 = :domain AND aliases @> :aliases', { domain: domain.id, aliases })
      .andWhere(`password_hash IS ${password_hash ? 'NOT NULL' : 'NULL'}`);
    for (const name of FIELD_NAMES.filter((each) => !URL_FIELDS[each].isLabel)) {
      const value = name === 'rules' ? JSON.stringify(values.rules) : values[name];
      // Unlike `=` and IS NULL, this cannot lead the plan to an index other than the destination's.
      query.andWhere(`(${name} IS DISTINCT FROM :${name}) IS FALSE`, { [name]: value });
    }
    if (likeness.tags) query.andWhere('tags @> :tags AND tags <@ :tags', { tags: likeness.tags });
    if (likeness.codePrefix)
      query.andWhere('starts_with(short_code, :prefix)', { prefix: likeness.codePrefix });
    else if (short_code) {
      const inAnyCase = domain.ignore_case ? 'OR fold_code(short_code) = fold_code(:code)' : '';
      query
        .andWhere(`(:code = ANY(short_code::text || aliases) ${inAnyCase})`, { code: short_code })
        .orderBy('(short_code = :code)', 'DESC');
    }
    return query.addOrderBy('(id + 0)').limit(limit).getMany();
  }

  findByIdempotencyKeys(transaction: EntityManager, keys: string[]): Promise<Url[]> {
    return transaction.findBy(Url, { idempotency_key: Any(keys) });
  }

  /** Those of these users or teams that exist. They cannot be deleted until the transaction ends. */
  async keepExisting(
    transaction: EntityManager,
    table: 'users' | 'teams',
    ids: number[],
  ): Promise<Set<number>> {
    if (ids.length === 0) return new Set();
    const rows = await transaction.find<{ id: number }>(table, {
      select: { id: true },
      where: { id: Any([...new Set(ids)]) },
      lock: { mode: 'for_key_share' },
    });
    return new Set(rows.map(({ id }) => id));
  }

  async nextIds(transaction: EntityManager, count: number): Promise<number[]> {
    if (count === 0) return [];
    const rows = await transaction.query<{ id: number }[]>(
      `SELECT nextval((SELECT pg_get_serial_sequence('urls', 'id')::regclass)) AS id FROM generate_series(1, $1)`,
      [count],
    );
    return rows.map(({ id }) => id);
  }

  /** In the order of their ids, so that two such calls cannot deadlock. */
  lock(transaction: EntityManager, where: FindOptionsWhere<Url>): Promise<SlimUrl[]> {
    const select = Object.fromEntries(SLIM_COLUMNS.map((name) => [name, true]));
    return transaction.find(Url, {
      select,
      where,
      order: { id: 'ASC' },
      lock: { mode: 'for_no_key_update' },
    });
  }

  /**
   * Gives the rows' times, by id. A row whose id or idempotency key is taken is left out.
   * @param areCertain if so, it neither looks for such rows nor gives anything, which is quicker
   */
  async insert(
    transaction: EntityManager,
    rows: NewRow[],
    areCertain: boolean,
  ): Promise<Map<number, Times>> {
    if (rows.length === 0) return new Map();
    // A column that has only its default is not sent, as reading values takes the database time.
    const used = OPTIONAL.filter((name) =>
      rows.some((row) => !isEmpty(row[name], EMPTY_URL[name])),
    );
    const columns = [...REQUIRED, ...used];
    const stored = await transaction.query<Times[]>(
      `INSERT INTO urls (${columns.join()}, created_at, updated_at)
       SELECT ${columns.join()}, coalesce(created_at, ${UTC_NOW}), coalesce(updated_at, created_at, ${UTC_NOW}) FROM ${SENT}
       ${areCertain ? '' : 'ON CONFLICT DO NOTHING RETURNING id, created_at, updated_at'}`,
      [
        toJson(
          rows,
          [...columns, 'created_at', 'updated_at'],
          (row, name) => row[name as keyof NewRow],
        ),
      ],
    );
    return new Map(stored.map((row) => [row.id, row]));
  }

  /** The links must be locked since they were read. If one sets `rules`, all must. */
  async update(
    transaction: EntityManager,
    updates: { url: SlimUrl; columns: UrlColumns }[],
  ): Promise<void> {
    if (updates.length === 0) return;
    const names = [...new Set(updates.flatMap(({ columns }) => Object.keys(columns)))];
    const sent = toJson(updates, ['id', ...names], ({ url, columns }, name) =>
      name in columns ? columns[name as keyof UrlColumns] : url[name as keyof SlimUrl],
    );
    await transaction.query(
      `UPDATE urls SET ${names.map((name) => `${name} = sent.${name}, `).join('')} updated_at = DEFAULT
       FROM ${SENT} WHERE urls.id = sent.id AND urls.id = ANY($2)`,
      [sent, updates.map(({ url }) => url.id)],
    );
  }

  async delete(transaction: EntityManager, ids: number[]): Promise<void> {
    await transaction.delete(Url, { id: Any(ids) });
    await deleteTotals(transaction, ids);
  }
}
