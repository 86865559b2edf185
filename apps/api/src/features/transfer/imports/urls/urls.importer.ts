import { Injectable } from '@nestjs/common';
import { EventWriter } from '@waypost/events';
import { headingOf, sqlDump } from '@waypost/tables';
import type { Caller } from '../../../../platform/access/caller';
import { mayManage, requireAdministrator } from '../../../../platform/access/policy';
import { ServiceSettings } from '../../../../platform/settings/settings';
import { DomainDirectory } from '../../../domains/domain-directory';
import { DomainsService } from '../../../domains/domains.service';
import { LogosService } from '../../../domains/logos.service';
import { isReserved } from '../../../urls/codes/short-code';
import { shortUrl } from '../../../urls/codes/short-link-path';
import { customCode } from '../../../urls/url-fields';
import { ACTIVE, activityAfter } from '../../../urls/writer/archive';
import { EMPTY_URL, type NewValues } from '../../../urls/writer/url-drafts';
import type { Column } from '../columns';
import { type Importer, type Job, type Outcome, refused, RowProblem, type Run } from '../importer';
import { FIRST_DRY_ID } from '../imports.repository';
import type { ImportQuery, PreviewLink } from '../imports.schemas';
import { ImportDomains, type Root } from './import-domains';
import { REDIRECT_RULES } from './redirect-rules';
import { looksLikeAddress, shortNameReader } from './short-names';
import { differencesOf } from './url-changes';
import { type UrlLayout, urlLayout } from './url-columns';
import { IMPORTED_FIELDS, URL_HEADINGS } from './url-headings';
import { UrlOwners } from './url-owners';
import { type FileLink, type Step, UrlPlanner } from './url-planner';
import { destinationOf, urlReader, type UrlRow } from './url-row';
import { UrlSteps } from './url-steps';

const YOURLS_DUMP = sqlDump({
  table: /(^|_)url$/i,
  columns: ['keyword', 'url', 'title', 'timestamp', 'ip', 'clicks'],
});

/** What one import of links keeps from its first row to its last. */
interface LinkFile {
  domains: ImportDomains;
  planner: UrlPlanner;
  isDry: boolean;
}

/** What a row's short links have turned out to be. */
interface RowLinks {
  row: UrlRow;
  links: FileLink[];
  roots: Root[];
  /** What has become of the parts of the row that are no links. */
  others: Outcome[];
}

/** Turns rows into links for `UrlPlanner`, and the steps that were taken into each row's outcome. */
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
    const { update = false, dry_run: isDry = false } = options;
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
      store: (run, rows) => this.store(run, rows, { domains, planner, isDry }),
      async finish(run, report) {
        await domains.finish(run);
        report.other_hosts = domains.otherHosts();
      },
    };
  }

  private async store(run: Run, batch: RowLinks[], file: LinkFile): Promise<Outcome[]> {
    const { domains, planner } = file;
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
    return batch.map((row) => outcomeOf(row, run.caller, file));
  }
}

/** Each short link of a row becomes a link of its own, unless it is a domain's root. */
function linksOf(row: UrlRow, layout: UrlLayout, domains: ImportDomains, now: string): RowLinks {
  const { links, roots, others }: RowLinks = { row, links: [], roots: [], others: [] };
  for (const name of row.names) {
    const place = domains.place(name);
    if (place instanceof RowProblem) {
      others.push({ problems: [place] });
      continue;
    }
    const { domain, code, origin } = place;
    const { data: short_code, error } = code ? customCode.safeParse(code) : {};
    const reserved = short_code && isReserved(short_code, domain.is_default);
    const fault = reserved ? 'is reserved on the default domain' : error?.issues[0]?.message;
    const values = valuesOf(row, layout, now);
    if (code === '') roots.push({ host: name.host, domain, values });
    else if (fault) others.push(refused(`short_code ${fault}`, 'short_code'));
    else {
      const isFirst = links.length === 0;
      values.domain_id = domain.id;
      values.short_code = short_code;
      if (isFirst) values.id = row.identity.id;
      if (isFirst)
        values.aliases = (row.said.own_aliases ?? []).filter((alias) => alias !== short_code);
      links.push({ row, isFirst, domain, values, origin, step: undefined });
    }
  }
  return { row, links, roots, others };
}

function valuesOf(
  { said, doubts }: UrlRow,
  { product, columns }: UrlLayout,
  now: string,
): NewValues {
  // In Node 20, an object that starts with a spread and then grows is several times slower.
  const values: NewValues = { domain_id: 0, original_url: '', ...EMPTY_URL };
  values.redirect_status = product.status ?? values.redirect_status;
  Object.assign(values, said);
  values.created_at ??= now;
  values.updated_at ??= values.created_at;
  const { archived } = values;
  const isWanted = (archived && said.was_active) === true || values.is_active;
  // No update changes a total, so none can lift a doubt about one.
  if (isWanted && !archived && doubts[0] && doubts.every(({ field }) => field !== 'clicks'))
    values.closed_for = columns
      .filter((column) => doubts.some(({ field }) => field === column.field))
      .map(({ heading }) => headingOf(heading));
  const is_active = isWanted && doubts.length === 0;
  return Object.assign(values, activityAfter(ACTIVE, { is_active, archived }));
}

function outcomeOf(
  { row, links, others }: RowLinks,
  caller: Caller,
  { planner, isDry }: LinkFile,
): Outcome {
  const steps = links.flatMap(({ step }) => step ?? []);
  const parts = [...steps, ...others];
  const writes = parts.find(({ result }) => result === 'imported' || result === 'updated');
  const result = writes?.result ?? (steps[0] ?? others.at(-1))?.result;
  const problems = parts.flatMap((part) => part.problems ?? []);
  const outcome: Outcome = {
    result,
    problems,
    note: steps[0]?.note,
    change: others.at(-1)?.change,
  };
  if (result) problems.push(...remarksOn(row, result, planner.updates));
  outcome.made = steps.filter((step) => step.result === 'imported').map(previewOf);

  const { link, url, changes, newCode, result: own } = steps[0] ?? {};
  // A dry run's generated code will never exist, and others' links are not for this caller to know.
  const known = url && mayManage(caller, url) ? url.short_code : undefined;
  const isMadeUp = isDry && !link?.values.short_code && (!url || url.id >= FIRST_DRY_ID);
  const code = isMadeUp ? undefined : (newCode ?? known);
  const short_url = link && code && shortUrl(code, link.domain);
  if (own) outcome.short_url = short_url;
  if (short_url && url && changes)
    outcome.change = { short_url, fields: differencesOf(changes, url) };
  return outcome;
}

/** What there is to report of a row that was not refused. */
function remarksOn(row: UrlRow, result: Outcome['result'], updates: boolean): RowProblem[] {
  const isNew = result === 'imported';
  if (!isNew && !updates) return [];
  const closed = isNew ? 'Imported as inactive' : 'Its restrictions were left as they are';
  const problems = row.doubts.map((doubt, at) => (at === 0 ? doubt.under(closed) : doubt));
  for (const lost of row.lost) {
    const name = String(lost.field).replace('own_', '');
    problems.push(lost.under(`${isNew ? 'Imported' : 'Updated'} without its ${name}`));
  }
  return result === 'skipped' ? problems : problems.concat(row.guesses, row.strayEnd ?? []);
}

function previewOf({ link: { row, isFirst, domain, values } }: Step): PreviewLink {
  const { short_code = null, original_url, title, tags, is_active, max_visits } = values;
  return {
    domain: domain.host,
    short_code,
    original_url,
    title,
    tags,
    is_active,
    starts_at: values.starts_at && `${values.starts_at}Z`,
    expires_at: values.expires_at && `${values.expires_at}Z`,
    max_visits,
    clicks: (isFirst ? row.said.clicks : 0) ?? 0,
  };
}
