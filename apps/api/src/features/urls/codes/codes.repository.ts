import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Between, type EntityManager, Repository } from 'typeorm';
import type { Url } from '../url.entity';
import type { ShortAddress } from './short-address';
import { foldCode } from './short-code';
import { UrlCode } from './url-code.entity';

export type Claim = Pick<UrlCode, 'url_id' | 'domain_id' | 'code'>;

/** A condition on `urls`: those that have this code as their own or as an alias. */
export const hasCode = (code: string): string =>
  `urls.id = ANY(ARRAY(SELECT url_id FROM url_codes WHERE folded = fold_code(${code}) AND code = ${code}))`;

/** In order, so that two writers wait for each other rather than deadlock, and the first of equals wins. */
const CLAIM = `
  INSERT INTO url_codes (url_id, domain_id, code, folded, caseless)
  SELECT url_id, domain_id, code, folded, ignores_case AND holders IS NULL AND is_first FROM (
    SELECT *, row_number() OVER (PARTITION BY url_id, folded) = 1 AS is_first,
      CASE WHEN ignores_case THEN (
        SELECT array_agg(url_id) FROM url_codes held WHERE (held.folded, held.domain_id) = (wanted.folded, wanted.domain_id)
      ) END AS holders
    FROM (
      SELECT *, fold_code(code) COLLATE "C" AS folded, domain_id IN (SELECT id FROM domains WHERE ignore_case) AS ignores_case
      FROM unnest($1::bigint[], $2::int[], $3::text[]) WITH ORDINALITY AS given (url_id, domain_id, code, n)
    ) wanted
  ) wanted WHERE holders IS NULL OR url_id = ALL(holders) ORDER BY folded, n
  ON CONFLICT DO NOTHING RETURNING url_id, code`;

/** Finds links by their codes and aliases, and hands out free ones. */
@Injectable()
export class CodesRepository {
  constructor(@InjectRepository(UrlCode) private readonly codes: Repository<UrlCode>) {}

  /**
   * The links that have one of these codes in any letter case, oldest first. Among them are a few more:
   * those whose code differs only in the punctuation at its end. It is SQL, as redirects use it.
   * @param domainIds null for all
   */
  find<Row = Url>(
    codes: string[],
    domainIds: number[] | null,
    { columns = '*', lock = '', through = this.codes.manager } = {},
  ): Promise<Row[]> {
    const folded = codes.map(foldCode);
    const stems = folded.map((code) => code.replace(/[!+,./]{1,100}$/, ''));
    // Adding 0 keeps the plan away from the indexes that start with the domain or the time.
    return through.query(
      `SELECT ${columns} FROM urls WHERE id = ANY(ARRAY(
         SELECT url_id FROM url_codes WHERE folded = ANY($1)
         UNION ALL SELECT url_id FROM url_codes WHERE folded ~ '[!+,]$' AND rtrim(folded, '!+,./') = ANY($2)
       )) AND ($3::int[] IS NULL OR domain_id + 0 = ANY($3)) ORDER BY created_at + '0', id ${lock}`,
      [folded, stems, domainIds],
    );
  }

  near({ domain, readings }: ShortAddress, through?: EntityManager): Promise<Url[]> {
    const codes = readings.map(({ code }) => code);
    return this.find(codes, [domain.id], { through });
  }

  /** Up to `take` codes that start with `code`, in any letter case, and a slash. */
  async under(
    domain_id: number,
    code: string,
    take = 1000,
    through = this.codes.manager,
  ): Promise<string[]> {
    const start = `${foldCode(code)}/`;
    const rows = await through.find(UrlCode, {
      where: { domain_id, folded: Between(start, `${start}\u{10FFFF}`) },
      take,
    });
    return rows.map((row) => row.code);
  }

  /** For `checkLoops`. */
  others({ except, through }: { except?: number; through?: EntityManager } = {}) {
    return {
      near: async (place: ShortAddress) =>
        (await this.near(place, through)).filter(({ id }) => id !== except),
      under: (domainId: number, code: string) => this.under(domainId, code, undefined, through),
    };
  }

  /** Takes those that are free, until the transaction ends or `release` is called. Gives the others. */
  async claim(transaction: EntityManager, claims: Claim[]): Promise<Claim[]> {
    if (claims.length === 0) return [];
    const columns = (['url_id', 'domain_id', 'code'] as const).map((name) =>
      claims.map((claim) => claim[name]),
    );
    const nameOf = ({ url_id, code }: Claim) => `${url_id} ${code}`;
    const granted = new Set((await transaction.query<Claim[]>(CLAIM, columns)).map(nameOf));
    return claims.filter((claim) => !granted.delete(nameOf(claim)));
  }

  async release(transaction: EntityManager, claims: Claim[]): Promise<void> {
    if (claims.length === 0) return;
    await transaction.delete(
      UrlCode,
      claims.map((claim) => ({ ...claim, folded: foldCode(claim.code) })),
    );
  }
}
