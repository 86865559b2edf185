import { basePathOf, canonicalHost } from '../../platform/addresses/host';
import { found } from '../../platform/errors/client-error';
import type { Domain } from './domains.schemas';

/** The domains at one moment. */
export class DomainList {
  readonly default: Domain;
  readonly byId: ReadonlyMap<number, Domain>;
  private readonly byHost: Map<string, Domain>;

  /** @param all newest first. Of two with one host, the older is found. */
  constructor(readonly all: Domain[]) {
    this.byId = new Map(all.map((domain) => [domain.id, domain]));
    this.byHost = new Map(all.map((domain) => [domain.host, domain]));
    this.default = found(
      all.find((domain) => domain.is_default),
      'Domain',
    );
  }

  with(domain: Domain): DomainList {
    return new DomainList([domain, ...this.all.filter(({ id }) => id !== domain.id)]);
  }

  find(host: string): Domain | undefined {
    return this.byHost.get(host) ?? this.byHost.get(canonicalHost(host));
  }

  /** The domain that answers for a host: its own, or else that of its twin with or without `www.`. */
  serving(written: string): Domain | undefined {
    const host = canonicalHost(written);
    return (
      this.byHost.get(host) ??
      this.byHost.get(`www.${host}`) ??
      this.byHost.get(host.replace(/^www\./, ''))
    );
  }

  /** The domain and the path that a request for `address` would arrive with, if it comes here. */
  locate(address: string): { domain: Domain; path: string } | undefined {
    const parsed = /^https?:/i.test(address) && URL.parse(address);
    if (!parsed) return undefined;
    const domain = this.serving(parsed.hostname);
    // Another port of the same host is most likely another service.
    if (!domain || new URL(domain.base_url).port !== parsed.port) return undefined;
    const { pathname } = parsed;
    const base = basePathOf(domain.base_url);
    const isWithin = `${pathname}/`.startsWith(`${base}/`);
    return isWithin ? { domain, path: pathname.slice(base.length) || '/' } : undefined;
  }
}
