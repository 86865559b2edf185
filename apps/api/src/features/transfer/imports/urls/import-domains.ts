import { z } from 'zod';
import { isAdministrator } from '../../../../platform/access/policy';
import { parse } from '../../../../platform/input/fields';
import type { DomainDirectory } from '../../../domains/domain-directory';
import type { DomainList } from '../../../domains/domain-list';
import { type Domain, hostOf, MOST_DOMAINS, newDomain } from '../../../domains/domains.schemas';
import type { DomainsService } from '../../../domains/domains.service';
import type { LogosService } from '../../../domains/logos.service';
import { asRefusal } from '../../../urls/writer/url-checks';
import type { NewValues } from '../../../urls/writer/url-drafts';
import type { Cells } from '../columns';
import { type Outcome, refused, RowProblem, type Run } from '../importer';
import { type ImportQuery, jsonText } from '../imports.schemas';
import { placeOn, type ShortName } from './short-names';
import type { UrlRow } from './url-row';

const exportedDomain = newDomain.extend({
  logo: z.string().optional(),
  is_default: z.boolean().optional(),
});
type Exported = z.infer<typeof exportedDomain>;

/** The cells in which Waypost's export describes domains. */
const exportedCells = z.object({
  domain_settings: jsonText(exportedDomain, 'cannot be read').optional(),
  other_domains: jsonText(z.array(exportedDomain).max(MOST_DOMAINS), 'cannot be read').default([]),
});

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

/** A row that has a host and no path. */
export interface Root {
  host: string | undefined;
  domain: Domain;
  values: NewValues;
}

const problemOf = (error: unknown): RowProblem => RowProblem.of(asRefusal(error));

/** Decides, for one import, which domain each of a file's hosts stands for. */
export class ImportDomains {
  /** With those that the import has added or changed. */
  list: DomainList;
  /** For rows that have no listed host. */
  private readonly named: Domain | undefined;
  /** The hosts that were not listed at the start. */
  private readonly others = new Map<
    string,
    { rows: number; base_url?: string; problem?: RowProblem }
  >();
  private readonly toIgnoreCase: Domain[] = [];
  /** The domains whose roots a row has spoken for. */
  private readonly rooted = new Set<number>();

  constructor(
    directory: DomainDirectory,
    private readonly service: DomainsService,
    private readonly logos: LogosService,
    private readonly options: Partial<ImportQuery>,
  ) {
    this.list = directory.list;
    this.named = options.domain ? directory.listed(options.domain) : undefined;
  }

  survey(names: ShortName[], cells: Cells): void {
    if (cells.domain_settings ?? cells.other_domains) {
      for (const { base_url, is_default } of describedIn(cells, names).domains)
        if (!is_default) this.count(hostOf(base_url), base_url, 0);
    }
    for (const [at, { host, origin }] of names.entries())
      if (host && names.findIndex((name) => name.host === host) === at) this.count(host, origin, 1);
  }

  private count(host: string, base_url: string | undefined, rows: number): void {
    const other = this.others.get(host);
    if (other) other.rows += rows;
    else if (!this.list.find(host) && this.others.size < MOST_DOMAINS)
      this.others.set(host, { rows, base_url });
    // An export's own description has the domain's scheme and path.
    if (other && rows === 0) other.base_url = base_url;
  }

  otherHosts(): { name: string; count: number }[] {
    const hosts = Array.from(this.others, ([name, { rows }]) => ({ name, count: rows }));
    return hosts.sort((a, b) => b.count - a.count);
  }

  async addMissing({ caller, transaction }: Run): Promise<void> {
    for (const [host, other] of this.options.create_domains ? this.others : []) {
      try {
        const input = parse(newDomain, { base_url: other.base_url });
        this.list = this.list.with(await this.service.create(caller, input, transaction));
      } catch (error) {
        // A clash has ended the transaction.
        if (asRefusal(error).code === 'taken') throw error;
        other.problem = problemOf(error).under(`${host} cannot be added as a domain`);
      }
    }
  }

  /** The domain and the code on it. `origin` tells a link from its twin of another host on that domain. */
  place(name: ShortName): { domain: Domain; code?: string; origin?: string } | RowProblem {
    const { host } = name;
    if (host && this.options.create_domains && !this.list.find(host))
      return this.others.get(host)?.problem ?? new RowProblem('The file has too many hosts');
    const { domain, code } = placeOn(this.list, name, this.named);
    return { domain, code, origin: this.others.size > 0 ? (host ?? domain.host) : undefined };
  }

  /** Makes the row's destination the domain's `root_url`. */
  async setRoot(run: Run, { host, values: link, ...root }: Root): Promise<Outcome> {
    const domain = this.list.byId.get(root.domain.id) ?? root.domain;
    const refuse = (cause: string) =>
      refused(`The row is for the root of ${host ?? 'a domain'}${cause}`, 'short_code');
    const { original_url: root_url, expires_at, starts_at, max_visits, password_hash } = link;
    if (!root_url) return refuse(', and has no destination');
    if (domain.root_url === root_url) {
      this.rooted.add(domain.id);
      return { result: 'skipped' };
    }
    // Or the dashboard's own address could be given away unasked.
    if (host !== domain.host && !this.named)
      return refuse('. Add that domain, or name one with "domain"');
    if (!isAdministrator(run.caller)) return refuse(', which only an administrator may set');
    if (this.rooted.has(domain.id)) return refuse(', which an earlier row has set');
    if (domain.root_url !== null && !this.options.update)
      return refuse(', which already leads elsewhere');
    const limits = [expires_at, starts_at, max_visits, password_hash, link.confirm, link.rules[0]];
    if (!link.is_active || limits.some(Boolean))
      return refuse(", which cannot have this row's restrictions");
    try {
      await this.change(run, domain, { root_url });
    } catch (error) {
      return { problems: [problemOf(error)] };
    }
    this.rooted.add(domain.id);
    if (domain.root_url === null) return { result: 'imported' };
    const fields = { root_url: { from: domain.root_url, to: root_url } };
    return { result: 'updated', change: { short_url: domain.base_url, fields } };
  }

  /** Sets up the domains that a row of an export describes. Gives what there is to report. */
  async applySettings(run: Run, { cells, names }: UrlRow): Promise<RowProblem[]> {
    const { domains, problems } = describedIn(cells, names);
    for (const exported of domains) {
      const host = hostOf(exported.base_url);
      const domain = exported.is_default ? this.list.default : this.list.find(host);
      const problem = domain
        ? await this.setUp(run, domain, exported)
        : this.others.get(host)?.problem;
      if (problem) problems.push(problem);
    }
    return problems;
  }

  /** Last, as links that differ only in case may be older than that setting. */
  async finish(run: Run): Promise<void> {
    for (const domain of this.toIgnoreCase) await this.change(run, domain, { ignore_case: true });
  }

  /** What is set here stays, unless this is an update. */
  private async setUp(
    run: Run,
    domain: Domain,
    exported: Exported,
  ): Promise<RowProblem | undefined> {
    const { create_domains, update } = this.options;
    const ownLogo = exported.logo && (await this.logos.of(domain))?.toString('base64');
    const here = { ...domain, logo: ownLogo };
    const differing = SETTINGS.filter((name) => exported[name] && exported[name] !== here[name]);
    const taken = differing.filter((name) => create_domains && (update === true || !here[name]));
    const { ignore_case, logo, ...fields }: Partial<Exported> = Object.fromEntries(
      taken.map((name) => [name, exported[name]]),
    );
    try {
      if (ignore_case) this.toIgnoreCase.push(domain);
      await this.change(run, domain, fields);
      if (logo)
        await this.logos.set(run.caller, domain.id, Buffer.from(logo, 'base64'), run.transaction);
    } catch (error) {
      return problemOf(error).under(`${domain.host} did not get all of its settings`);
    }
    const left = differing.filter((name) => !taken.includes(name)).join(', ');
    const way = create_domains
      ? 'An update would replace its own'
      : "An administrator can bring the file's domains along";
    return left
      ? new RowProblem(`${domain.host} did not get the file's ${left}. ${way}`)
      : undefined;
  }

  private async change({ caller, transaction }: Run, domain: Domain, fields: Partial<Exported>) {
    this.list = this.list.with(await this.service.change(caller, domain, fields, transaction));
  }
}

function describedIn(
  cells: Cells,
  [name]: ShortName[],
): { domains: Exported[]; problems: RowProblem[] } {
  const { data } = exportedCells.safeParse(cells);
  const { domain_settings: own, other_domains: domains = [] } = data ?? {};
  // Someone may have moved the links to another domain in the sheet.
  if (own && hostOf(own.base_url) === name?.host)
    return { domains: [own, ...domains], problems: [] };
  const problem = data
    ? own && "The row's domain_settings are those of another domain, and were not used"
    : "The row's domain_settings or other_domains cannot be read";
  return { domains, problems: problem ? [new RowProblem(problem)] : [] };
}
