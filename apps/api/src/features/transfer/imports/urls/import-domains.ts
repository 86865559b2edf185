import { z } from 'zod';
import { isAdministrator } from '../../../../platform/access/policy';
import { basePathOf } from '../../../../platform/addresses/host';
import { ClientError } from '../../../../platform/errors/client-error';
import { parse } from '../../../../platform/input/fields';
import type { DomainList } from '../../../domains/domain-list';
import { type Domain, hostOf, MOST_DOMAINS, newDomain } from '../../../domains/domains.schemas';
import type { DomainsService } from '../../../domains/domains.service';
import type { LogosService } from '../../../domains/logos.service';
import type { Outcome, Run } from '../importer';
import { readJson } from './restrictions';
import type { ShortName } from './short-names';
import type { UrlRow } from './url-row';

const exportedDomain = newDomain.extend({
  logo: z.string().optional(),
  is_default: z.boolean().optional(),
});
const exportedDomains = z.array(exportedDomain).max(MOST_DOMAINS);
type Exported = z.infer<typeof exportedDomain>;

const SETTINGS = [
  'root_url',
  'not_found_url',
  'gone_url',
  'ignore_case',
  'name',
  'color',
  'shared',
  'logo',
] as const;

const hostIn = ({ base_url }: Exported): string => hostOf(base_url);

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
  /** Those that have no links. */
  private readonly bare = new Set<string>();
  private readonly refused = new Map<string, string>();
  private readonly toIgnoreCase: Domain[] = [];

  /** @param named the domain that was asked for, for rows that have no listed host */
  constructor(
    public list: DomainList,
    private readonly service: DomainsService,
    private readonly logos: LogosService,
    private readonly named: Domain | undefined,
    private readonly creates: boolean,
    private readonly updates: boolean,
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

  /** @param json the `other_domains` of an export */
  countBare(json: string): void {
    for (const domain of readJson(json, exportedDomains) ?? [])
      if (!domain.is_default && !this.list.find(hostIn(domain)) && this.bare.size < MOST_DOMAINS)
        this.bare.add(hostIn(domain));
  }

  /** Adds the domains that a row of an export describes, or sets up those that are here. Gives what to report. */
  async describe(run: Run, { domain_settings, other_domains, names }: UrlRow): Promise<string[]> {
    const [own, others] = [
      readJson(domain_settings ?? 'null', exportedDomain.nullable()),
      readJson(other_domains ?? '[]', exportedDomains),
    ];
    const problems =
      own === undefined || !others
        ? ["The row's domain_settings or other_domains cannot be read"]
        : [];
    // Someone may have moved the links to another domain in the sheet.
    const isOwn = own && hostIn(own) === names[0]?.host;
    if (own && !isOwn)
      problems.push("The row's domain_settings are those of another domain, and were not used");
    for (const exported of [isOwn ? own : [], others ?? []].flat()) {
      const host = hostIn(exported);
      const domain = exported.is_default
        ? this.list.default
        : await this.listed(run, host, exported.base_url);
      if (typeof domain === 'string') problems.push(domain);
      else if (domain) problems.push(...(await this.setUp(run, domain, exported)));
    }
    return problems;
  }

  otherHosts(): { name: string; count: number }[] {
    const bare = Array.from(this.bare, (host) => [host, 0] as const);
    return Array.from(new Map([...bare, ...this.others]), ([name, count]) => ({
      name,
      count,
    })).sort((a, b) => b.count - a.count);
  }

  /** What tells a link from its twin of another host, where hosts share a domain. */
  originOf({ host }: ShortName, domain: Domain): string | undefined {
    return this.others.size > 0 ? (host ?? domain.host) : undefined;
  }

  /** The domain of a host, which is added if that was asked for, or the reason why it cannot be. */
  async listed(run: Run, host: string, base_url?: string): Promise<Domain | string | undefined> {
    return this.list.find(host) ?? (this.creates ? this.add(run, host, base_url) : undefined);
  }

  /** The domain and the code on it. */
  place(
    { code, isPath }: ShortName,
    listed: Domain | undefined,
  ): { domain: Domain; code?: string } {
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
    if (domain.root_url !== null && !this.updates)
      return { problem: `${what}, which already leads elsewhere` };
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

  /** What is set here stays, unless this is an update. */
  private async setUp(
    { caller, transaction }: Run,
    domain: Domain,
    exported: Exported,
  ): Promise<string[]> {
    const here = {
      ...domain,
      logo: exported.logo && (await this.logos.of(domain))?.toString('base64'),
    };
    const differing = SETTINGS.filter(
      (field) => exported[field] && exported[field] !== here[field],
    );
    const taken = differing.filter((field) => this.creates && (this.updates || !here[field]));
    const left = differing.filter((field) => !taken.includes(field)).join(', ');
    const { ignore_case, logo, ...fields } = Object.fromEntries(
      taken.map((field) => [field, exported[field]]),
    ) as Partial<Exported>;
    try {
      if (ignore_case) this.toIgnoreCase.push(domain);
      this.list = this.list.with(await this.service.change(caller, domain, fields, transaction));
      if (logo) await this.logos.set(caller, domain.id, Buffer.from(logo, 'base64'), transaction);
    } catch (error) {
      return [`${domain.host} did not get all of its settings: ${asProblem(error)}`];
    }
    const way = this.creates
      ? 'An update would replace its own'
      : "An administrator can bring the file's domains along";
    return left ? [`${domain.host} did not get the file's ${left}. ${way}`] : [];
  }

  private async add(
    { caller, transaction }: Run,
    host: string,
    base_url: string | undefined,
  ): Promise<Domain | string> {
    const refusal = this.refused.get(host);
    if (refusal || this.refused.size > MOST_DOMAINS)
      return refusal ?? 'Too many hosts of the file cannot be added as domains';
    try {
      const domain = await this.service.create(caller, parse(newDomain, { base_url }), transaction);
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
