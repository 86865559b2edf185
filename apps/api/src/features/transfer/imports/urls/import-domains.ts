import { z } from 'zod';
import { isAdministrator } from '../../../../platform/access/policy';
import { basePathOf, canonicalHost } from '../../../../platform/addresses/host';
import { ClientError } from '../../../../platform/errors/client-error';
import { parse } from '../../../../platform/input/fields';
import type { DomainList } from '../../../domains/domain-list';
import { type Domain, MOST_DOMAINS, newDomain } from '../../../domains/domains.schemas';
import type { DomainsService } from '../../../domains/domains.service';
import type { LogosService } from '../../../domains/logos.service';
import type { Outcome, Run } from '../importer';
import { readJson } from './restrictions';
import type { ShortName } from './short-names';
import type { UrlRow } from './url-row';

const exportedDomain = newDomain.extend({ logo: z.string().optional() });

/** A refusal by one of the services, as the problem of a row. */
export function asProblem(error: unknown): string {
  if (!(error instanceof ClientError)) throw error;
  return (
    Object.entries(error.fields ?? {})
      .map((field) => field.join(' '))
      .join('; ') || error.message
  );
}

/** Decides, for one import, which domain each of a file's hosts stands for. */
export class ImportDomains {
  /** Rows by host, for the hosts that were not listed at the start. */
  private readonly others = new Map<string, number>();
  private readonly refused = new Map<string, string>();
  private readonly toIgnoreCase: Domain[] = [];

  /** @param named the domain that was asked for, for rows that have no listed host */
  constructor(
    public list: DomainList,
    private readonly service: DomainsService,
    private readonly logos: LogosService,
    private readonly named: Domain | undefined,
    private readonly creates: boolean,
  ) {}

  count(names: ShortName[]): void {
    for (const host of new Set(names.map((name) => name.host))) {
      if (
        host === undefined ||
        (!this.others.has(host) && (this.list.find(host) || this.others.size === MOST_DOMAINS))
      )
        continue;
      this.others.set(host, (this.others.get(host) ?? 0) + 1);
    }
  }

  otherHosts(): { name: string; count: number }[] {
    return Array.from(this.others, ([name, count]) => ({ name, count })).sort(
      (a, b) => b.count - a.count,
    );
  }

  /** What tells a link from its twin of another host, where hosts share a domain. */
  originOf({ host }: ShortName, domain: Domain): string | undefined {
    return this.others.size > 0 ? (host ?? domain.host) : undefined;
  }

  /** The domain and the code on it, or the reason why there is none. */
  async place(
    name: ShortName,
    row: UrlRow,
    run: Run,
  ): Promise<{ domain: Domain; code?: string } | string> {
    const { host, code, isPath } = name;
    const listed =
      host === undefined
        ? undefined
        : (this.list.find(host) ?? (this.creates ? await this.add(name, row, run) : undefined));
    if (typeof listed === 'string') return listed;
    const base = listed && isPath ? basePathOf(listed.base_url).slice(1) : '';
    const domain =
      listed ?? this.list.byId.get((this.named ?? this.list.default).id) ?? this.list.default;
    return {
      domain,
      code: base && `${code ?? ''}/`.startsWith(`${base}/`) ? code?.slice(base.length + 1) : code,
    };
  }

  /** A row with no path says where a domain's root leads. */
  async setRoot(
    { caller, transaction }: Run,
    { host }: ShortName,
    domain: Domain,
    row: UrlRow,
  ): Promise<Outcome> {
    const what = `The row is for the root of ${host ?? 'a domain'}`;
    if (domain.root_url === row.original_url) return { result: 'skipped' };
    // Or the dashboard's own address could be given away unasked.
    if (host !== domain.host && !this.named)
      return { problem: `${what}. Add that domain, or name one with "domain"` };
    if (!isAdministrator(caller))
      return { problem: `${what}, which only an administrator may set` };
    if (domain.root_url !== null) return { problem: `${what}, which already leads elsewhere` };
    if (
      !row.is_active ||
      row.confirm ||
      (row.expires_at ?? row.starts_at ?? row.max_visits ?? row.password_hash ?? row.rules[0])
    ) {
      return { problem: `${what}, which cannot have this row's restrictions` };
    }
    try {
      this.list = this.list.with(
        await this.service.change(caller, domain, { root_url: row.original_url }, transaction),
      );
      return { result: 'imported' };
    } catch (error) {
      return { problem: asProblem(error) };
    }
  }

  /** Last, as links that differ only in case may be older than that setting. */
  async finish({ caller, transaction }: Run): Promise<void> {
    for (const domain of this.toIgnoreCase)
      await this.service.change(caller, domain, { ignore_case: true }, transaction);
  }

  private async add(
    { host = '', origin }: ShortName,
    row: UrlRow,
    { caller, transaction }: Run,
  ): Promise<Domain | string> {
    const refusal = this.refused.get(host);
    if (refusal || this.refused.size > MOST_DOMAINS)
      return refusal ?? 'Too many hosts of the file cannot be added as domains';
    const exported = readJson(row.domain_settings ?? '', exportedDomain);
    const isOwn = exported && canonicalHost(new URL(exported.base_url).host) === host;
    try {
      const { ignore_case, logo, ...fields } = isOwn
        ? exported
        : parse(exportedDomain, { base_url: origin });
      const domain = await this.service.create(caller, fields, transaction);
      if (logo) {
        await this.logos
          .set(caller, domain.id, Buffer.from(logo, 'base64'), transaction)
          .catch((error: unknown) =>
            row.notes.push(`${host} was added without its logo: ${asProblem(error)}`),
          );
      }
      if (ignore_case) this.toIgnoreCase.push(domain);
      if (row.domain_settings && !isOwn)
        row.notes.push(`${host} was added without its domain_settings, which cannot be read`);
      this.list = this.list.with(domain);
      return domain;
    } catch (error) {
      const problem = `${host} cannot be added as a domain: ${asProblem(error)}`;
      // A clash has ended the transaction.
      if ((error as ClientError).code === 'taken') throw error;
      this.refused.set(host, problem);
      return problem;
    }
  }
}
