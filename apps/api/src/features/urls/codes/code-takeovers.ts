import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Caller } from '../../../platform/access/caller';
import { managedBy, mayManage } from '../../../platform/access/policy';
import { DomainDirectory } from '../../domains/domain-directory';
import type { Domain } from '../../domains/domains.schemas';
import type { Url } from '../url.entity';
import { CodesRepository } from './codes.repository';
import { codesOf, foldCode } from './short-code';
import { matchShortLink, type Reading } from './short-link-path';

const COLUMNS = [
  'domain_id',
  'short_code',
  'aliases',
  'forward_path',
  'user_id',
  'team_id',
] as const;
type Holder = Pick<Url, (typeof COLUMNS)[number]>;

/** A link as it is about to be written. It has no `short_code` while that is yet to be generated. */
type Claimant = Pick<Url, 'domain_id'> &
  Partial<Pick<Url, 'short_code' | 'aliases' | 'forward_path'>>;

/** Visits that `code` would get: those to itself, or those to the paths under it. */
interface Claim {
  code: string;
  domain: Domain;
  readings: Reading[];
}

/**
 * Keeps a member's code from taking visitors from a link that they may not change, as `hr+` would
 * from `hr`, and `hr/login` if `hr` forwards paths. That no two links have one code is the database's job.
 */
@Injectable()
export class CodeTakeovers {
  constructor(
    private readonly domains: DomainDirectory,
    private readonly codes: CodesRepository,
  ) {}

  /**
   * The links that must be refused, each with its first such code or alias. It makes one query at most,
   * and needs no lock: a link that is made at the same moment has had no visitors to lose.
   */
  async find<Link extends Claimant>(
    caller: Caller,
    links: Link[],
    through?: EntityManager,
  ): Promise<Map<Link, string>> {
    if (!managedBy(caller)) return new Map();
    const claims = links.map((link) => this.claimsOf(link));
    const holdersOf = await this.findHolders(claims.flat(), through);
    return new Map(
      links.flatMap((link, at) => {
        const claim = claims[at]?.find((each) => takesOver(caller, each, holdersOf));
        return claim ? [[link, claim.code]] : [];
      }),
    );
  }

  private claimsOf({ domain_id, short_code, aliases = [], forward_path }: Claimant): Claim[] {
    const domain = this.domains.list.byId.get(domain_id) ?? this.domains.list.default;
    return (short_code ? [short_code, ...aliases] : aliases)
      .flatMap((code) =>
        (forward_path ? [code, `${code}/any`] : [code]).map((path) => {
          const readings = matchShortLink(`/${encodeURI(path)}`, domain)?.readings ?? [];
          // Whether some link has the code `…/any` is beside the point.
          const wanted = readings.filter(({ rest }) => path === code || rest !== undefined);
          return { code, domain, readings: wanted };
        }),
      )
      .filter(({ code, readings }) => readings.some((reading) => reading.code !== code));
  }

  private async findHolders(claims: Claim[], through?: EntityManager): Promise<HoldersOf> {
    if (claims.length === 0) return () => [];
    const codes = new Set(claims.flatMap(({ readings }) => readings.map(({ code }) => code)));
    const domainIds = new Set(claims.map(({ domain }) => domain.id));
    const options = { columns: COLUMNS.join(), through };
    const byCode = new Map<string, Holder[]>();
    for (const url of await this.codes.find<Holder>([...codes], [...domainIds], options)) {
      for (const code of codesOf(url)) {
        const key = `${url.domain_id} ${foldCode(code)}`;
        byCode.set(key, [...(byCode.get(key) ?? []), url]);
      }
    }
    return ({ id, ignore_case }, code) =>
      (byCode.get(`${id} ${foldCode(code)}`) ?? []).filter(
        (url) => ignore_case || codesOf(url).includes(code),
      );
  }
}

/** Several only where case is ignored, and codes from before that differ in nothing else. */
type HoldersOf = (domain: Domain, code: string) => Holder[];

/** Goes through the readings as a redirect does today, for every spelling that the code would answer to. */
function takesOver(
  caller: Caller,
  { code, domain, readings }: Claim,
  holdersOf: HoldersOf,
): boolean {
  for (const reading of readings) {
    const holders = holdersOf(domain, reading.code);
    const answering = holders.filter((url) => reading.rest === undefined || url.forward_path);
    // The code has these visitors already.
    if (answering.some((url) => codesOf(url).includes(code))) return false;
    if (answering.some((url) => !mayManage(caller, url))) return true;
    if (answering.length > 0 && answering.length === holders.length) return false;
  }
  return false;
}
