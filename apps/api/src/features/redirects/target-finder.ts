import { Injectable } from '@nestjs/common';
import { Batcher } from '@waypost/async';
import { CacheService } from '@waypost/cache';
import type { Checkpoints } from '@waypost/observability';
import type { Domain } from '../domains/domains.schemas';
import { caselessKey, redirectKey } from '../urls/cache-keys';
import { foldCode } from '../urls/short-code';
import type { Url } from '../urls/url.entity';
import { UrlsRepository } from '../urls/urls.repository';
import { type RedirectTarget, toTarget } from './redirect-target';

interface Wanted {
  domain_id: number;
  short_code: string;
}

/** Earlier releases may share the cache, and what they put there lacks fields. */
const isCurrent = (target: { stamp?: number }): boolean => target.stamp !== undefined;
const areCurrent = (targets: RedirectTarget[]): boolean => targets.every(isCurrent);

/** Finds what a visit needs to know of a link, in one read of the cache. */
@Injectable()
export class TargetFinder {
  private readonly exact = lookUp(
    (...which) => this.urls.findByCodes(...which),
    (code) => code,
  );
  private readonly caseless = lookUp((...which) => this.urls.findByFoldedCodes(...which), foldCode);

  constructor(
    private readonly urls: UrlsRepository,
    private readonly cache: CacheService,
  ) {}

  find(
    domain: Domain,
    code: string,
    checkpoints: Checkpoints,
  ): Promise<RedirectTarget | undefined> {
    const wanted = { domain_id: domain.id, short_code: code };
    if (domain.ignore_case) return this.findCaseless(wanted, checkpoints);
    const load = async () => (await this.exact.load(wanted))?.[0];
    return this.cache.get<RedirectTarget>(
      redirectKey(domain.id, code),
      load,
      checkpoints,
      isCurrent,
    );
  }

  /** All spellings share one key, so that one invalidation reaches them all. */
  private async findCaseless(
    wanted: Wanted,
    checkpoints: Checkpoints,
  ): Promise<RedirectTarget | undefined> {
    const key = caselessKey(wanted.domain_id, wanted.short_code);
    const load = () => this.caseless.load(wanted);
    const twins = await this.cache.get(key, load, checkpoints, areCurrent);
    return twins?.find(({ code }) => code === wanted.short_code) ?? twins?.[0];
  }
}

/** However many codes miss the cache, they take two connections and a few queries. */
function lookUp(
  query: (codes: string[], domainIds: number[]) => Promise<Url[]>,
  spell: (code: string) => string,
) {
  const nameOf = ({ domain_id, short_code }: Wanted): string => `${domain_id} ${spell(short_code)}`;
  const loadMany = async (all: Wanted[]): Promise<(RedirectTarget[] | undefined)[]> => {
    const codes = new Set(all.map(({ short_code }) => spell(short_code)));
    const domainIds = new Set(all.map(({ domain_id }) => domain_id));
    const targets = new Map<string, RedirectTarget[]>();
    for (const url of await query([...codes], [...domainIds])) {
      targets.set(nameOf(url), [...(targets.get(nameOf(url)) ?? []), toTarget(url)]);
    }
    return all.map((wanted) => targets.get(nameOf(wanted)));
  };
  return new Batcher(loadMany, { concurrency: 2 });
}
