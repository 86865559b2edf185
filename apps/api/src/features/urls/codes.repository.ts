import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import type { Place } from './place';
import { foldCode } from './short-code';
import type { Url } from './url.entity';

const OTHER_CODES = `(aliases <> '{}' OR short_code ~ '[!+,]$') AND other_codes(short_code, aliases)`;
export const FOLDERS = 'folders_of(short_code, aliases)';
export const HAS_FOLDERS = `(aliases <> '{}' OR strpos(short_code, '/') > 0)`;

/** Links that have this code as their own or as an alias. */
export const hasCode = (code: string): string =>
  `urls.id = ANY(ARRAY(SELECT id FROM urls WHERE short_code = ${code}
    UNION ALL SELECT id FROM urls WHERE ${OTHER_CODES} @> ARRAY[fold_code(${code})] AND ${code} = ANY(aliases)))`;

/** Finds links by their codes and aliases. */
@Injectable()
export class CodesRepository {
  constructor(private readonly dataSource: DataSource) {}

  /**
   * The links that have one of these codes, oldest first. Among them are a few more: those with such
   * an alias in another letter case, and those with such a code followed by punctuation.
   * @param domainIds null for all
   */
  find<Row = Url>(
    codes: string[],
    domainIds: number[] | null,
    { anyCase = true, columns = '*', lock = '', through = this.dataSource.manager } = {},
  ): Promise<Row[]> {
    const folded = codes.map(foldCode);
    // Adding 0 keeps the plan away from the indexes that start with the domain or the time.
    return through.query(
      `SELECT ${columns} FROM urls WHERE id = ANY(ARRAY(
         SELECT id FROM urls WHERE ${anyCase ? 'fold_code(short_code)' : 'short_code'} = ANY($1)
         UNION ALL SELECT id FROM urls WHERE ${OTHER_CODES} && (SELECT $2::text[])
       )) AND ($3::int[] IS NULL OR domain_id + 0 = ANY($3)) ORDER BY created_at + '0', id ${lock}`,
      [anyCase ? folded : codes, folded, domainIds],
    );
  }

  near({ domain, readings }: Place, through?: EntityManager): Promise<Url[]> {
    const codes = readings.map(({ code }) => code);
    return this.find(codes, [domain.id], { through });
  }

  /** Up to `limit` codes that start with `code`, in any letter case, and a slash. */
  async under(
    domainId: number,
    code: string,
    limit = 1000,
    through = this.dataSource.manager,
  ): Promise<string[]> {
    const rows = await through.query<{ code: string }[]>(
      `SELECT code FROM (
         SELECT unnest(short_code || aliases) AS code FROM urls
         WHERE ${HAS_FOLDERS} AND ${FOLDERS} @> ARRAY[$2] AND domain_id + 0 = $1 OFFSET 0
       ) codes WHERE starts_with(fold_code(code), $2 || '/') LIMIT $3`,
      [domainId, foldCode(code), limit],
    );
    return rows.map((row) => row.code);
  }

  /** For `checkLoops`. */
  others({ except, through }: { except?: number; through?: EntityManager } = {}) {
    return {
      near: async (place: Place) =>
        (await this.near(place, through)).filter(({ id }) => id !== except),
      under: (domainId: number, code: string) => this.under(domainId, code, undefined, through),
    };
  }
}
