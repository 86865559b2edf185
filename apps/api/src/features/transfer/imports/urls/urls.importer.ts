import { Injectable } from '@nestjs/common';
import { EventWriter } from '@waypost/events';
import type { Grid } from '@waypost/tables';
import type { Caller } from '../../../../platform/access/caller';
import { requireAdministrator } from '../../../../platform/access/policy';
import { ServiceSettings } from '../../../../platform/settings/settings';
import { DomainDirectory } from '../../../domains/domain-directory';
import type { Domain } from '../../../domains/domains.schemas';
import { DomainsService } from '../../../domains/domains.service';
import { LogosService } from '../../../domains/logos.service';
import { isReserved } from '../../../urls/codes/short-code';
import { shortUrl } from '../../../urls/codes/short-link-path';
import { customCode, FIELD_NAMES } from '../../../urls/url-fields';
import { EMPTY_URL, type NewValues } from '../../../urls/writer/url-drafts';
import type { Importer, Job, Numbered, Outcome, Run } from '../importer';
import type { ImportQuery } from '../imports.schemas';
import type { Column } from '../layout';
import { URL_DIALECTS } from './dialects';
import { ImportDomains } from './import-domains';
import { LinkFile } from './link-file';
import { OwnerResolver } from './owner-resolver';
import { looksLikeAddress } from './short-names';
import { urlLayout } from './url-layout';
import { urlReader, type UrlRow } from './url-row';
import { UrlStorer } from './url-storer';
import { IMPORTED_FIELDS, URL_VOCABULARY } from './url-vocabulary';
import type { PlannedUrl } from './urls-import.repository';

/** A link to store, or what has become of it already. */
type Plan = PlannedUrl | Outcome;

const COPIED = [...FIELD_NAMES, 'password_hash', 'was_active'] as const;

const optionalCode = customCode.optional();

const isPlanned = (plan: Plan): plan is PlannedUrl => 'source' in plan;

@Injectable()
export class UrlsImporter implements Importer<UrlRow> {
  readonly vocabulary = { ...URL_VOCABULARY, domain_settings: ['domainsettings'] };
  readonly essential = ['original_url', 'address'];
  readonly fields = IMPORTED_FIELDS;
  readonly dialects = URL_DIALECTS;
  readonly isData = looksLikeAddress;

  constructor(
    private readonly settings: ServiceSettings,
    private readonly directory: DomainDirectory,
    private readonly domains: DomainsService,
    private readonly logos: LogosService,
    private readonly owners: OwnerResolver,
    private readonly storer: UrlStorer,
    private readonly events: EventWriter,
  ) {}

  async begin(
    columns: Column[],
    grid: Grid,
    caller: Caller,
    options: Partial<ImportQuery>,
  ): Promise<Job<UrlRow>> {
    if (options.create_domains) requireAdministrator(caller, 'add domains');
    await this.directory.refresh();
    const named = options.domain ? this.directory.listed(options.domain) : undefined;

    const domains = new ImportDomains(
      this.directory.list,
      this.domains,
      this.logos,
      named,
      options.create_domains === true,
      options.update === true,
    );
    const [layout, format] = urlLayout(columns, grid, domains.list);
    const file = new LinkFile(layout, format, domains, options.update === true);
    // So that each link's history stays in order.
    if (file.updates) await this.events.catchUp();
    return {
      layout,
      look: (row) => file.look(row),
      otherHosts: () => domains.otherHosts(),
      reader: (order, zone) => urlReader({ format, order, zone, settings: this.settings }),
      store: (run, rows) => this.store(run, rows, file, options.dry_run === true),
      finish: async (run, report) => {
        await domains.finish(run);
        if (file.inactive === 0) return;
        const note = `Of the links that were already here, ${file.inactive} stay inactive. To activate them, update with a column "Status" that says "active"`;
        report.notes = [...(report.notes ?? []), note];
      },
    };
  }

  private async store(
    run: Run,
    rows: Numbered<UrlRow>[],
    file: LinkFile,
    isDry: boolean,
  ): Promise<Outcome[]> {
    const { domains } = file;
    const owners = await this.owners.ownersOf(run, rows);
    await this.owners.placeInTeams(run, rows);
    const spareIds = await run.newIds(
      'urls',
      rows.reduce((sum, row) => sum + Math.max(0, row.names.length - 1), 0),
    );
    const plans: Plan[][] = [];
    const ofDomains = new Map<UrlRow, string[]>();
    for (const [at, row] of rows.entries()) {
      if (row.domain_settings ?? row.other_domains)
        ofDomains.set(row, await domains.describe(run, row));
      const owner = owners[at] ?? null;
      const own: Plan[] = typeof owner === 'string' ? [{ problem: owner }] : [];
      for (const name of typeof owner === 'string' ? [] : row.names) {
        // A further short link becomes a link of its own, with none of the clicks.
        const link = own.some(isPlanned)
          ? {
              ...row,
              id: undefined,
              newId: spareIds.pop() ?? 0,
              clicks: 0,
              bot_clicks: 0,
              own_aliases: [],
            }
          : row;
        // Most rows have nothing to wait for, and waiting costs more than planning.
        const listed =
          name.host === undefined ? undefined : await domains.listed(run, name.host, name.origin);
        if (typeof listed === 'string') {
          own.push({ problem: listed });
          continue;
        }
        const { domain, code } = domains.place(name, listed);
        own.push(
          code === ''
            ? await domains.setRoot(run, name, domain, link)
            : plan(link, code, domain, owner as number | null, domains.originOf(name, domain)),
        );
      }
      plans.push(own);
    }

    const stored = await this.storer.store(run, plans.flat().filter(isPlanned), file);
    return rows.map((row, at): Outcome => {
      const own = plans[at] ?? [];
      const outcomes = own.map((each) => (isPlanned(each) ? (stored.get(each) ?? {}) : each));
      // Of a row's several links, the first that changed anything speaks for it.
      const main = Math.max(
        0,
        outcomes.findIndex(({ result }) => result && result !== 'skipped'),
      );
      const { result, differences } = outcomes[main] ?? { result: 'skipped' };
      const link = [own[main] ?? {}].find(isPlanned);
      const code = link && stored.get(link)?.code;
      const domain = domains.list.byId.get(link?.domain_id ?? 0);
      const isMadeUp = isDry && result === 'imported' && row.names[0]?.code === undefined;
      const problems = [
        ...outcomes.flatMap(({ problem }) => problem ?? []),
        ...notesOn(row, result, file.updates),
        ...(ofDomains.get(row) ?? []),
      ];
      return {
        result,
        differences,
        problem: problems.join('. ') || undefined,
        short_url:
          code && domain && !isMadeUp && (result ?? differences)
            ? shortUrl(code, domain)
            : undefined,
        stored: link && result === 'imported' ? preview(link, row, domains) : undefined,
      };
    });
  }
}

function notesOn({ notes, doubt }: UrlRow, result: Outcome['result'], updates: boolean): string[] {
  if (result === 'imported') return doubt ? [`Imported as inactive: ${doubt}`, ...notes] : notes;
  return [
    ...(result && updates && doubt ? [`Its restrictions were left as they are: ${doubt}`] : []),
    ...(result === 'updated' ? notes.map((note) => note.replace(/^Imported/, 'Updated')) : []),
  ];
}

function copy<Name extends keyof NewValues>(
  name: Name,
  from: Partial<Pick<NewValues, Name>>,
  to: Pick<NewValues, Name>,
): void {
  to[name] = from[name] ?? to[name];
}

function plan(
  row: Numbered<UrlRow>,
  code: string | undefined,
  domain: Domain,
  owner: number | null,
  origin: string | undefined,
): Plan {
  const { data: short_code, error } = optionalCode.safeParse(code);
  if (error) return { problem: `short_code ${String(error.issues[0]?.message)}` };
  if (short_code && isReserved(short_code, domain.is_default))
    return { problem: 'short_code is reserved on the default domain' };
  // In Node 20, an object that starts with a spread and then grows is several times slower.
  const link: PlannedUrl = {
    source: row,
    ...EMPTY_URL,
    origin,
    id: row.newId || undefined,
    short_code,
    domain_id: domain.id,
    original_url: row.original_url,
    created_at: row.created_at,
    updated_at: row.updated_at,
  };
  for (const name of COPIED) copy(name, row, link);
  link.user_id = owner;
  link.aliases = (row.own_aliases ?? []).filter((alias) => alias !== short_code);
  return link;
}

function preview(link: PlannedUrl, row: UrlRow, { list }: ImportDomains): Outcome['stored'] {
  const { original_url, title, tags, is_active, starts_at, expires_at, max_visits } = link;
  return {
    domain: list.byId.get(link.domain_id)?.host ?? '',
    short_code: row.names[0]?.code === undefined ? null : (link.short_code ?? null),
    original_url,
    title,
    tags,
    is_active,
    max_visits,
    clicks: link.source.clicks ?? 0,
    starts_at: starts_at && `${starts_at}Z`,
    expires_at: expires_at && `${expires_at}Z`,
  };
}
