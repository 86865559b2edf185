import { Injectable } from '@nestjs/common';
import { createBatcher } from '@waypost/async';
import { RepeatingJob } from '../../platform/database/repeating-job';
import { found, invalid } from '../../platform/errors/client-error';
import { ServiceSettings } from '../../platform/settings/settings';
import { DomainList } from './domain-list';
import { DomainsRepository } from './domains.repository';
import { type Domain, hostNamedBy, toDomain } from './domains.schemas';

const REMEMBERED_HEADERS = 1000;

export const NOT_LISTED = 'must be the host of a listed domain (see /v2/domains)';

/**
 * Every domain, in this process's memory, so that a visit needs no round trip to find its own.
 * It is read again twice a second, and stays as it is while PostgreSQL is away.
 */
@Injectable()
export class DomainDirectory extends RepeatingJob {
  protected readonly intervalMs = 500;
  list!: DomainList;
  private version = '';
  private readonly byHeader = new Map<string, Domain>();
  private readonly loads = createBatcher<string, undefined>(() => this.load(), { concurrency: 1 });

  constructor(
    private readonly settings: ServiceSettings,
    private readonly domains: DomainsRepository,
  ) {
    super();
  }

  /** For a start while PostgreSQL is away. */
  startWith(domains: Domain[]): void {
    if (!this.version) this.list = new DomainList(domains);
  }

  /** Resolves once every change that is stored now is known here. */
  refresh(): Promise<void> {
    return this.loads.load('all');
  }

  /** The domain of a request. A host that is not listed gets the default one. */
  ofRequest(hostHeader: string | undefined): Domain {
    if (this.list.all.length === 1 || !hostHeader) return this.list.default;
    let domain = this.byHeader.get(hostHeader);
    if (!domain) {
      // Node gives each byte of a header as one character.
      domain = this.list.serving(Buffer.from(hostHeader, 'latin1').toString()) ?? this.list.default;
      if (this.byHeader.size === REMEMBERED_HEADERS) this.byHeader.clear();
      this.byHeader.set(hostHeader, domain);
    }
    return domain;
  }

  /** For a `domain` field. Another replica may have changed the list a moment ago. */
  async named(host: string): Promise<Domain> {
    await this.refresh();
    return this.listed(host);
  }

  /** The same, after a `refresh`. */
  listed(host: string): Domain {
    const domain = this.list.find(hostNamedBy(host));
    if (!domain) throw invalid({ domain: NOT_LISTED });
    return domain;
  }

  /** Gives the domain of any of these links. */
  async ofUrls(urls: { domain_id: number }[]): Promise<(url: { domain_id: number }) => Domain> {
    if (urls.some((url) => !this.list.byId.has(url.domain_id))) await this.refresh();
    const { byId } = this.list;
    // A domain is gone only if its links are.
    return (url) => found(byId.get(url.domain_id), 'URL');
  }

  protected work(): Promise<void> {
    return this.refresh();
  }

  private async load(): Promise<[]> {
    const rows = await this.domains.changedSince(this.version);
    if (!rows[0]) return [];
    this.version = rows[0].version;
    this.list = new DomainList(rows.map((row) => toDomain(row, this.settings.baseUrl)));
    this.byHeader.clear();
    return [];
  }
}
