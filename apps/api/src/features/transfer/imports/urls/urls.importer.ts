import { Injectable } from '@nestjs/common';
import { EventWriter } from '@waypost/events';
import { headingOf, sqlDump } from '@waypost/tables';
import type { Caller } from '../../../../platform/access/caller';
import { requireAdministrator } from '../../../../platform/access/policy';
import { ServiceSettings } from '../../../../platform/settings/settings';
import { DomainDirectory } from '../../../domains/domain-directory';
import { DomainsService } from '../../../domains/domains.service';
import { LogosService } from '../../../domains/logos.service';
import type { Column } from '../columns';
import { type Importer, type Job, type Outcome, RowProblem, type Run } from '../importer';
import type { ImportQuery } from '../imports.schemas';
import { ImportDomains } from './import-domains';
import { REDIRECT_RULES } from './redirect-rules';
import { looksLikeAddress, shortNameReader } from './short-names';
import { urlLayout } from './url-columns';
import { IMPORTED_FIELDS, URL_HEADINGS } from './url-headings';
import { type FileLink, linksOf, type RowLinks } from './url-links';
import { outcomeOf } from './url-outcome';
import { UrlOwners } from './url-owners';
import { UrlPlanner } from './url-planner';
import { destinationOf, urlReader } from './url-row';
import { UrlSteps } from './url-steps';

const YOURLS_DUMP = sqlDump({
  table: /(^|_)url$/i,
  columns: ['keyword', 'url', 'title', 'timestamp', 'ip', 'clicks'],
});

/** Rows become links, `UrlPlanner` gives each link a step, and the steps that were taken give each row's outcome. */
@Injectable()
export class UrlsImporter implements Importer<RowLinks> {
  readonly headings = URL_HEADINGS;
  readonly fields = IMPORTED_FIELDS;
  readonly essential = ['original_url', 'address', 'short_code', 'short_url'];
  readonly dialects = [YOURLS_DUMP, ...REDIRECT_RULES];
  readonly isData = looksLikeAddress;

  constructor(
    private readonly settings: ServiceSettings,
    private readonly directory: DomainDirectory,
    private readonly domains: DomainsService,
    private readonly logos: LogosService,
    private readonly owners: UrlOwners,
    private readonly steps: UrlSteps,
    private readonly events: EventWriter,
  ) {}

  async begin(
    table: { kind: string; columns: Column[] },
    caller: Caller,
    options: Partial<ImportQuery>,
  ): Promise<Job<RowLinks>> {
    const { update = false } = options;
    if (options.create_domains) requireAdministrator(caller, 'add domains');
    await this.directory.refresh();
    const domains = new ImportDomains(this.directory, this.domains, this.logos, options);
    const layout = urlLayout(table, domains.list, update);
    const fields = new Set(layout.columns.map(({ field }) => field));
    const headings = new Set(layout.columns.map(({ heading }) => headingOf(heading)));
    const planner = new UrlPlanner(caller, { fields, headings }, update);
    const namesOf = shortNameReader(layout, domains.list);
    const context = { format: layout.product, settings: this.settings };
    // So that each link's history stays in order.
    if (update) await this.events.catchUp();
    return {
      layout,
      survey(row) {
        const isLink = row.cells.original_url !== undefined || !fields.has('original_url');
        const names = isLink ? namesOf(row) : [];
        domains.survey(names, row.cells);
        if (names[0] && names[0].code === undefined)
          planner.surveyUncoded(destinationOf(row.cells, context) ?? '', row.cells);
      },
      reader(order, zone) {
        const read = urlReader({ ...context, order, zone }, namesOf, fields.has('original_url'));
        const now = new Date().toISOString().slice(0, -1);
        return (cells) => {
          const row = read(cells);
          return row instanceof RowProblem ? row : linksOf(row, layout, domains, now);
        };
      },
      start: (run) => domains.addMissing(run),
      store: (run, rows) => this.store(run, rows, domains, planner),
      async finish(run, report) {
        await domains.finish(run);
        report.other_hosts = domains.otherHosts();
      },
    };
  }

  private async store(
    run: Run,
    batch: RowLinks[],
    domains: ImportDomains,
    planner: UrlPlanner,
  ): Promise<Outcome[]> {
    const rows = batch.map(({ row }) => row);
    const owners = await this.owners.ownersOf(run, rows);
    await this.owners.placeInTeams(run, rows);
    const wanted: FileLink[] = [];
    for (const [at, { row, links, roots, others }] of batch.entries()) {
      if (row.cells.domain_settings ?? row.cells.other_domains) {
        const problems = await domains.applySettings(run, row);
        others.push({ problems, result: row.names.length > 0 ? undefined : 'skipped' });
      }
      const owner = owners[at] ?? null;
      if (owner instanceof RowProblem) {
        others.push({ problems: [owner] });
        continue;
      }
      for (const root of roots) others.push(await domains.setRoot(run, root));
      for (const { values } of links) {
        values.user_id = owner;
        values.team_id = row.said.team_id ?? null;
      }
      wanted.push(...links);
    }
    await this.steps.carryOut(run, wanted, planner, domains.list);
    return batch.map((row) => outcomeOf(row, run, planner.updates));
  }
}
