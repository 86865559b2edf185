import { Injectable } from '@nestjs/common';
import { EventWriter } from '@waypost/events';
import { BYTE_ORDER_MARK, joinList, toCsv } from '@waypost/tables';
import type { Caller } from '../../../platform/access/caller';
import { isAdministrator, may, seenBy } from '../../../platform/access/policy';
import type { SizedRow } from '../../../platform/database/chunks';
import { DomainDirectory } from '../../domains/domain-directory';
import { DEFAULT_DOMAIN_ID } from '../../domains/domain.entity';
import type { Domain } from '../../domains/domains.schemas';
import { LogosService } from '../../domains/logos.service';
import { shortUrl } from '../../urls/codes/short-link-path';
import { UrlPagesRepository } from '../../urls/search/url-pages.repository';
import { type ExportedUrl, UrlSearchRepository } from '../../urls/search/url-search.repository';
import { UrlSearchService } from '../../urls/search/url-search.service';
import { FIELD_NAMES, presentValue } from '../../urls/url-fields';
import type { UrlFilters } from '../../urls/urls.schemas';
import { AuditService } from '../../users/audit/audit.service';
import { TeamsService } from '../../users/teams/teams.service';

const PAGE = 1000;
/** With a link's longest rules, a row then stays within the import's limit. */
const LONGEST_DOMAIN_LIST = 1_000_000;
/** Programs may read the file by position, so this order stays. */
const FIRST_COLUMNS =
  `id short_code original_url title tags is_active clicks bot_clicks created_at updated_at starts_at
  expires_at max_visits forward_query password_hash user_id username email domain redirect_status confirm rules
  domain_settings forward_path aliases archived was_active team other_domains short_url`.split(
    /\s+/,
  );
/** A team goes by its name. */
const COLUMNS = [...new Set([...FIRST_COLUMNS, ...FIELD_NAMES])].filter(
  (name) => name !== 'team_id',
);

@Injectable()
export class ExportsService {
  constructor(
    private readonly domains: DomainDirectory,
    private readonly logos: LogosService,
    private readonly urls: UrlSearchRepository,
    private readonly rows: UrlPagesRepository,
    private readonly search: UrlSearchService,
    private readonly events: EventWriter,
    private readonly teams: TeamsService,
    private readonly log: AuditService,
  ) {}

  async *csv(caller: Caller, filters: UrlFilters = {}): AsyncGenerator<string> {
    let header = `${BYTE_ORDER_MARK}${COLUMNS.join()}\r\n`;
    const described = new Set([DEFAULT_DOMAIN_ID]);
    // A logo is too long for a spreadsheet's cell, so only the file for moving everything has it.
    const withLogos = Object.values<unknown>(filters).every((filter) => filter === undefined);
    // A `read` key exports as a viewer does, whoever's it is.
    const withHashes = may(caller, 'change');
    const withAllEmails = withHashes && isAdministrator(caller);
    await this.domains.refresh();
    const teams = await this.teams.namesFor(caller);
    const others = this.otherDomains(caller, withLogos && isAdministrator(caller));
    for await (const page of this.chunks(caller, filters)) {
      const domainOf = await this.domains.ofUrls(page);
      const rows: string[][] = [];
      for (const url of page) {
        const isFirst = described.size < described.add(url.domain_id).size;
        // Not blank, or an import of the file would leave the link open.
        if (url.password_hash && !withHashes) url.password_hash = 'withheld';
        if (!withAllEmails && url.user_id !== caller.userId) url.email = null;
        const domain = domainOf(url);
        const logo = isFirst && withLogos ? await this.logos.of(domain) : undefined;
        const team = teams.get(url.team_id ?? 0) ?? null;
        const domain_settings = isFirst ? settingsOf(domain, logo) : null;
        const other_domains = (await others.next()).value ?? null;
        rows.push(toRow(url, domain, { team, domain_settings, other_domains }));
      }
      yield header + toCsv(rows);
      header = '';
    }
    // Rows of their own only if there were too few links to carry them, as programs expect a link in each.
    for await (const list of others)
      yield toCsv([COLUMNS.map((column) => (column === 'other_domains' ? list : ''))]);
  }

  /** JSON lists of the domains that no link describes: the default one, and those that have no links. */
  private async *otherDomains(
    caller: Caller,
    areWanted: boolean,
  ): AsyncGenerator<string, undefined> {
    let list = '';
    for (const domain of areWanted ? this.domains.list.all.toReversed() : []) {
      const { root_url, not_found_url, gone_url, ignore_case, name, color, shared, logo_url } =
        domain;
      const isWanted = domain.is_default
        ? [root_url, not_found_url, gone_url, ignore_case, name, color, shared, logo_url].some(
            Boolean,
          )
        : (
            await this.urls.pageToExport(
              await this.search.criteriaOf(caller, { domain: domain.host }),
              -1,
              1,
            )
          ).length === 0;
      if (!isWanted) continue;
      const settings = settingsOf(domain, await this.logos.of(domain));
      if (list.length + settings.length > LONGEST_DOMAIN_LIST) {
        yield `[${list}]`;
        list = '';
      }
      list += (list && ',') + settings;
    }
    if (list) yield `[${list}]`;
  }

  /** A list of links as the API shows them, and so without their password hashes. */
  async *json(caller: Caller, filters: UrlFilters = {}): AsyncGenerator<string> {
    let joint = '[';
    for await (const page of this.pages(caller, filters)) {
      for await (const chunk of this.search.presentPage(caller, page)) {
        for (const url of chunk) {
          yield `${joint}\n${JSON.stringify(url)}`;
          joint = ',';
        }
      }
    }
    yield joint === '[' ? '[]\n' : '\n]\n';
  }

  private async *chunks(caller: Caller, filters: UrlFilters): AsyncGenerator<ExportedUrl[]> {
    for await (const page of this.pages(caller, filters))
      yield* this.rows.inChunks<ExportedUrl>(page, seenBy(caller));
  }

  /** At least one. No connection is held between them, however slow the reader. */
  private async *pages(caller: Caller, filters: UrlFilters): AsyncGenerator<SizedRow[]> {
    const criteria = await this.search.criteriaOf(caller, filters);
    await this.log.noteExport(caller, 'links', filters);
    await this.events.catchUp();
    for (let after: number | undefined = -1; after !== undefined;) {
      const page: SizedRow[] = await this.urls.pageToExport(criteria, after, PAGE);
      yield page;
      after = page[PAGE - 1]?.id;
    }
  }
}

/** The rarer settings are there only if they are set. */
function settingsOf(domain: Domain, logo: Buffer | undefined): string {
  const { base_url, root_url, not_found_url, gone_url, ignore_case, name, color, shared } = domain;
  const brand = {
    is_default: domain.is_default || undefined,
    shared: shared || undefined,
    name: name ?? undefined,
    color: color ?? undefined,
    logo: logo?.toString('base64'),
  };
  return JSON.stringify({ base_url, root_url, not_found_url, gone_url, ignore_case, ...brand });
}

/** The default domain is left blank, so that its links follow the BASE_URL of their next home. */
function toRow(
  url: ExportedUrl,
  domain: Domain,
  more: Record<'team' | 'domain_settings' | 'other_domains', string | null>,
): string[] {
  const special: Record<string, string | null | undefined> = {
    team: more.team,
    domain_settings: more.domain_settings,
    other_domains: more.other_domains,
    domain: domain.is_default ? null : domain.host,
    short_url: shortUrl(url.short_code, domain),
    created_at: `${url.created_at}Z`,
    updated_at: `${url.updated_at}Z`,
    rules: url.rules.length > 0 ? JSON.stringify(url.rules) : null,
  };
  return COLUMNS.map((name) => {
    const value =
      name in special ? special[name] : presentValue(name, url[name as keyof ExportedUrl]);
    if (Array.isArray(value)) return joinList(value as string[]);
    return typeof value === 'string' ? value : value === null ? '' : JSON.stringify(value);
  });
}
