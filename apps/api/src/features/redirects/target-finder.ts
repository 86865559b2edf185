import { Injectable } from '@nestjs/common';
import { CacheService } from '@waypost/cache';
import type { Checkpoints } from '@waypost/observability';
import type { Domain } from '../domains/domains.schemas';
import { caselessKey, redirectKey } from '../urls/cache-keys';
import { CodesRepository } from '../urls/codes/codes.repository';
import { foldCode, isStartOf } from '../urls/codes/short-code';
import type { Reading } from '../urls/codes/short-link-path';
import type { RedirectTarget } from './redirect-target';
import { TargetLoader } from './target-loader';

const choose = (twins: RedirectTarget[] | undefined, wanted: string) =>
  twins?.find(({ code }) => code === wanted) ?? twins?.[0];

const fits = (target: RedirectTarget | undefined, { rest }: Reading): target is RedirectTarget =>
  target !== undefined && (rest === undefined || target.forwardsPath === true);

const keyOf = ({ id, ignore_case }: Domain, code: string): string =>
  (ignore_case ? caselessKey : redirectKey)(id, code);

export type Match = [RedirectTarget, Reading];

/** Finds what a visit needs to know of a link, in one read of the cache. */
@Injectable()
export class TargetFinder {
  private readonly exact: TargetLoader;
  private readonly caseless: TargetLoader;

  constructor(
    codes: CodesRepository,
    private readonly cache: CacheService,
  ) {
    this.exact = new TargetLoader(codes, false);
    this.caseless = new TargetLoader(codes, true);
  }

  find(
    domain: Domain,
    code: string,
    checkpoints: Checkpoints,
  ): Promise<RedirectTarget | undefined> {
    if (domain.ignore_case) return this.findCaseless(domain.id, code, checkpoints);
    const load = async () => (await this.exact.load(domain.id, [code]))[0]?.[0];
    return this.cache.get<RedirectTarget>(redirectKey(domain.id, code), load, checkpoints);
  }

  /** The first of several readings that has a link. Absence is not cached, so a shorter code's entry must vouch for it. */
  async findFirst(
    domain: Domain,
    readings: Reading[],
    checkpoints: Checkpoints,
  ): Promise<Match | undefined> {
    const keys = readings.map(({ code }) => keyOf(domain, code));
    const decide = (entries: unknown[]) => certain(domain, readings, entries);
    return (
      (await this.cache.peek(keys, decide, checkpoints)) ??
      this.loadFirst(domain, readings, checkpoints).catch((error: unknown) =>
        this.cache.fallBack(error, keys, decide),
      )
    );
  }

  private async loadFirst(
    domain: Domain,
    readings: Reading[],
    checkpoints: Checkpoints,
  ): Promise<Match | undefined> {
    const codes = readings.map(({ code }) => code);
    // With no leases, which would cost a flood of unknown paths as much again.
    const loader = domain.ignore_case ? this.caseless : this.exact;
    const stored = await loader.load(domain.id, codes);
    checkpoints.mark('db_read');
    const found = readings.flatMap((reading, at): Match[] => {
      const target = choose(stored[at], reading.code);
      return target ? [[target, reading]] : [];
    });
    const winner = found.findIndex((match) => fits(...match));
    // For the next visitor, who needs the links that were passed over too.
    await Promise.allSettled(
      found.slice(0, winner + 1).map(async ([, { code }]) => {
        if (await this.cache.wants(keyOf(domain, code))) await this.find(domain, code, checkpoints);
      }),
    );
    return found[winner];
  }

  /** All spellings share one key, so that one invalidation reaches them all. */
  private async findCaseless(domainId: number, code: string, checkpoints: Checkpoints) {
    const load = async () => (await this.caseless.load(domainId, [code]))[0];
    return choose(await this.cache.get(caselessKey(domainId, code), load, checkpoints), code);
  }
}

/** Nothing unless the cache's entries, one for each reading, settle which link is meant. */
function certain(
  { ignore_case }: Domain,
  readings: Reading[],
  entries: unknown[],
): Match | undefined {
  if (!entries.some(Boolean)) return undefined;
  const targets = readings.map(({ code }, at) => {
    return ignore_case
      ? choose(entries[at] as RedirectTarget[] | undefined, code)
      : (entries[at] as RedirectTarget | undefined);
  });
  const spell = (code: string): string => (ignore_case ? foldCode(code) : code);
  const isAbsent = (code: string): boolean =>
    targets.some(
      (shorter) =>
        shorter &&
        shorter.longer !== 'many' &&
        isStartOf(spell(shorter.code), code, shorter.forwardsPath === true) &&
        !shorter.longer?.includes(code),
    );
  for (const [at, reading] of readings.entries()) {
    const target = targets[at];
    if (fits(target, reading)) return [target, reading];
    if (!targets[at] && !isAbsent(spell(reading.code))) return undefined;
  }
  return undefined;
}
