import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { DomainList } from '../../../domains/domain-list';
import { CodeGenerator } from '../../../urls/code-generator';
import { CodesRepository } from '../../../urls/codes.repository';
import { checkLoops, mayLoop } from '../../../urls/loops';
import { codesOf, foldCode } from '../../../urls/short-code';
import type { Outcome } from '../importer';
import { asProblem } from './import-domains';
import { wideningOf } from './restrictions';
import { type PlannedUrl, type StoredUrl, UrlsImportRepository } from './urls-import.repository';

type Outcomes = Map<PlannedUrl, Outcome>;

/** Stores the links that are new, and says of the rest what stands in their place. */
@Injectable()
export class UrlStorer {
  constructor(
    private readonly imported: UrlsImportRepository,
    private readonly codes: CodesRepository,
    private readonly generator: CodeGenerator,
  ) {}

  async store(
    transaction: EntityManager,
    links: PlannedUrl[],
    domains: DomainList,
  ): Promise<Outcomes> {
    const coded = links.filter((link) => link.short_code);
    const loops = await this.findLoops(transaction, coded, domains);
    const uncoded = links.filter((link) => !link.short_code);
    return new Map([
      ...loops,
      ...(await this.storeCoded(
        transaction,
        coded.filter((link) => !loops.has(link)),
        domains,
      )),
      ...(await this.storeUncoded(transaction, uncoded, domains)),
    ]);
  }

  /** Of the links that make a loop together, the last one is refused. */
  private async findLoops(
    transaction: EntityManager,
    links: PlannedUrl[],
    domains: DomainList,
  ): Promise<Outcomes> {
    const outcomes: Outcomes = new Map();
    const accepted: PlannedUrl[] = [];
    const stored = this.codes.others({ through: transaction });
    for (const link of links.filter((each) => mayLoop(each, domains))) {
      await checkLoops(link, domains, {
        ...stored,
        near: async (place) => [
          // A link that is here under this code will be found in the way, and is no part of a loop.
          ...(await stored.near(place)).filter(
            (url) => url.domain_id !== link.domain_id || url.short_code !== link.short_code,
          ),
          ...accepted.filter(({ domain_id }) => domain_id === place.domain.id),
        ],
      }).then(
        () => accepted.push(link),
        (error: unknown) => outcomes.set(link, { problem: asProblem(error) }),
      );
    }
    return outcomes;
  }

  private async storeCoded(
    transaction: EntityManager,
    links: PlannedUrl[],
    domains: DomainList,
  ): Promise<Outcomes> {
    const added = await this.imported.add(transaction, links);
    const near = await this.imported.near(
      transaction,
      links.filter((link) => !added.has(link)),
    );
    const by = (spell: (code: string) => string) =>
      new Map(
        near.flatMap((url) =>
          codesOf(url).map((code) => [`${url.domain_id} ${spell(code)}`, url] as const),
        ),
      );
    const [exact, caseless] = [by((code) => code), by(foldCode)];
    const claims = new Map<number, string | undefined>();

    const outcomeOf = (link: PlannedUrl): Outcome => {
      if (added.has(link)) return { result: 'imported' };
      const { id, domain_id, short_code } = link;
      const url = exact.get(`${domain_id} ${short_code}`);
      if (!url) {
        const holders = domains.byId.get(domain_id)?.ignore_case ? caseless : undefined;
        const isTaken = (code: string) =>
          exact.has(`${domain_id} ${code}`) || holders?.has(`${domain_id} ${foldCode(code)}`);
        if (isTaken(short_code))
          return { problem: `${codeOf(link)} differs only in case from a link that is here` };
        const alias = link.aliases.find(isTaken);
        return {
          problem: alias
            ? `The alias "${alias}" belongs to a different link`
            : `The id ${String(id)} belongs to a different link. Clear it to get a new one`,
        };
      }
      const outcome = compare(link, url);
      // A link from before hosts were recorded is taken for that of the first row to fit it.
      if (outcome.result && url.origin === null && link.origin)
        claims.set(url.id, (url.origin = link.origin));
      return outcome;
    };
    const outcomes = new Map(links.map((link) => [link, outcomeOf(link)]));
    await this.imported.noteOrigins(transaction, claims);
    return outcomes;
  }

  /** With no code to go by, a link is already there if its owner has one to the same place. */
  private async storeUncoded(
    transaction: EntityManager,
    links: PlannedUrl[],
    domains: DomainList,
  ): Promise<Outcomes> {
    const outcomes: Outcomes = new Map(links.map((link) => [link, { result: 'skipped' }]));
    if (links.length === 0) return outcomes;
    const existing = await this.imported.withDestinations(
      transaction,
      links.map((link) => link.original_url),
    );
    const known = new Set(
      existing.map((url) => [url.user_id, url.domain_id, url.original_url].join()),
    );
    let left = links.filter(
      (link) => known.size < known.add([link.owner, link.domain_id, link.original_url].join()).size,
    );
    for (let collisions = 0; left.length > 0; collisions++) {
      for (const link of left) link.short_code = this.generator.next(collisions);
      for (const [link, outcome] of await this.storeCoded(transaction, left, domains))
        outcomes.set(link, outcome);
      // Another code helps only where the code was in the way.
      left = left.filter((link) => outcomes.get(link)?.problem?.startsWith(codeOf(link)));
    }
    return outcomes;
  }
}

const codeOf = ({ short_code }: PlannedUrl): string => `The code "${short_code}"`;

function compare(link: PlannedUrl, url: StoredUrl): Outcome {
  const code = codeOf(link);
  if (
    url.original_url !== link.original_url ||
    (link.owner !== null && url.user_id !== link.owner)
  ) {
    return { problem: `${code} belongs to a different link` };
  }
  if ((link.id ?? url.id) !== url.id)
    return { problem: 'This link is already here, under another id' };
  if (link.id === undefined && link.origin && url.origin && link.origin !== url.origin) {
    return {
      problem: `${code} of ${link.origin} belongs here to the link from ${url.origin}. To keep both, add their hosts as domains`,
    };
  }
  const widening = wideningOf(url, link);
  return widening
    ? {
        problem: `${code} is already here, but that link ${widening}, unlike this row. It was left as it is`,
      }
    : { result: 'skipped' };
}
