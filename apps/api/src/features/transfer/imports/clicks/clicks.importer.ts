import { Injectable } from '@nestjs/common';
import { sqlDump, UnreadableFileError } from '@waypost/tables';
import { Countries } from '@waypost/visitors';
import type { Caller } from '../../../../platform/access/caller';
import { mayManage } from '../../../../platform/access/policy';
import { textProblem } from '../../../../platform/input/fields';
import { PastClicksRepository } from '../../../analytics/clicks/past-clicks.repository';
import { hashVisitor, newSecret } from '../../../analytics/clicks/visitor-hasher';
import { DomainDirectory } from '../../../domains/domain-directory';
import type { Domain } from '../../../domains/domains.schemas';
import { CodesRepository } from '../../../urls/codes/codes.repository';
import { addressOfCode, pick } from '../../../urls/codes/short-address';
import { addPastToTotals, type Counts } from '../../../urls/totals.repository';
import type { Url } from '../../../urls/url.entity';
import { UrlsService } from '../../../urls/urls.service';
import { type Column, columnFor, plainLayout } from '../columns';
import { type Importer, type Job, type Outcome, RowProblem, type Run } from '../importer';
import type { ImportQuery, ImportReport } from '../imports.schemas';
import { placeOn } from '../urls/short-names';
import { CLICK_HEADINGS, clickReader, type ClickRow } from './click-row';

const YOURLS_LOG = sqlDump({
  table: /(^|_)log$/i,
  columns: 'click_id click_time shorturl referrer user_agent ip_address country_code'.split(' '),
});

const COLUMNS = ['id', 'user_id', 'team_id', 'domain_id', 'short_code', 'aliases'] as const;
type ClickedLink = Pick<Url, (typeof COLUMNS)[number]>;

const NO_LINK = new RowProblem('The row names no link. The option "url_id" can name one', 'code');

/** What one import of clicks keeps from its first row to its last. */
interface ClickFile {
  /** For rows whose host is not listed. */
  domain: Domain | undefined;
  /** For rows that name no link. */
  urlId: number | undefined;
  /** It ends with this import, as a day's secret does with its day. */
  secret: string;
}

@Injectable()
export class ClicksImporter implements Importer<ClickRow> {
  readonly headings = CLICK_HEADINGS;
  readonly fields = Object.keys(CLICK_HEADINGS).filter((field) => field !== 'total');
  readonly essential = ['time'];
  readonly dialects = [YOURLS_LOG];

  constructor(
    private readonly domains: DomainDirectory,
    private readonly urls: UrlsService,
    private readonly codes: CodesRepository,
    private readonly clicks: PastClicksRepository,
    private readonly countries: Countries,
  ) {}

  async begin(
    { kind, columns }: { kind: string; columns: Column[] },
    caller: Caller,
    { url_id, domain }: Partial<ImportQuery>,
  ): Promise<Job<ClickRow>> {
    await this.domains.refresh();
    const file = {
      domain: domain ? this.domains.listed(domain) : undefined,
      urlId: url_id === undefined ? undefined : (await this.urls.getToChange(caller, url_id)).id,
      secret: newSecret(),
    };
    const layout = plainLayout(columns, this.essential, kind);
    const total = columnFor(columns, 'total');
    if (total)
      throw new UnreadableFileError(
        `The column "${total.heading}" holds totals, but each row must be one click. Import totals with their links. To count each row once, ignore that column with the "columns" option`,
      );
    if (url_id === undefined && columns.length > 0 && !columnFor(columns, 'code'))
      throw new UnreadableFileError(
        'The file has no column named code. Say which link its clicks are for (url_id), or which column has the codes',
      );
    const hasReferrers = columnFor(columns, 'referrer') !== undefined;
    return {
      layout: { ...layout, format: formatOf(columns, kind), guarded: true },
      reader: (order, zone) => clickReader(order, zone, this.countries, hasReferrers),
      start: ({ transaction }) => this.clicks.begin(transaction),
      store: (run, rows) => this.setAside(run, rows, file),
      finish: (run, report) => this.add(run, report),
    };
  }

  /** They count as imported until `add` finds which of them are stored already. */
  private async setAside(run: Run, rows: ClickRow[], file: ClickFile): Promise<Outcome[]> {
    const ids = await this.linksOf(run, rows, file);
    const clicks = rows.flatMap(({ time, visitor, via, destination, identity }, at) => {
      const urlId = ids[at];
      if (typeof urlId !== 'number') return [];
      const secret = file.secret + time.slice(0, 10);
      const person = identity ? hashVisitor(secret, urlId, identity) : undefined;
      return { urlId, time, visitor, via, destination, person };
    });
    await this.clicks.setAside(run.transaction, clicks);
    return ids.map((id, at) =>
      typeof id === 'number'
        ? { result: 'imported', problems: rows[at]?.lost }
        : { problems: [id] },
    );
  }

  /** For each row, its link's id, or why it has none. They cannot be deleted until the import ends. */
  private async linksOf(
    { caller, transaction }: Run,
    rows: ClickRow[],
    file: ClickFile,
  ): Promise<(number | RowProblem)[]> {
    const places = rows.map(({ link }) =>
      placeOn(this.domains.list, { ...link, code: link.code?.normalize('NFC') }, file.domain),
    );
    const codes = new Set(places.flatMap(({ code }) => (code && !textProblem(code) ? code : [])));
    const options = { columns: COLUMNS.join(), lock: 'FOR KEY SHARE', through: transaction };
    const near = await this.codes.find<ClickedLink>([...codes], null, options);
    const found = new Map<string, number | RowProblem>();
    const find = (domain: Domain, code: string): number | RowProblem => {
      const own = near.filter(({ domain_id }) => domain_id === domain.id);
      const url = pick(own, addressOfCode(domain, code));
      if (url && mayManage(caller, url)) return url.id;
      return new RowProblem(
        `There is no link "${code.slice(0, 100).toWellFormed()}" on ${domain.host} that you may change. Import links before their clicks`,
        'code',
      );
    };
    return places.map(({ domain, code }) => {
      if (!code) return file.urlId ?? NO_LINK;
      const link = found.get(`${domain.id} ${code}`) ?? find(domain, code);
      found.set(`${domain.id} ${code}`, link);
      return link;
    });
  }

  private async add({ transaction, onProgress }: Run, report: ImportReport): Promise<void> {
    const all = report.imported;
    const totals = new Map<number, Counts>();
    let done = 0;
    report.imported = 0;
    for await (const { given, added } of this.clicks.add(transaction)) {
      for (const { id, people, bots } of added) {
        const total = totals.get(id) ?? { people: 0, bots: 0 };
        totals.set(id, { id, people: total.people + people, bots: total.bots + bots });
        report.imported += people + bots;
      }
      onProgress?.((done += given), all, 'stored');
    }
    report.skipped = all - report.imported;
    await addPastToTotals(transaction, [...totals.values()]);
  }
}

function formatOf(columns: Column[], kind: string): string {
  const has = (name: string): boolean => columns.some(({ heading }) => heading === name);
  if (kind === 'sql' || has('click_time')) return 'yourls';
  if (has('potentialBot')) return 'shlink';
  return has('short_url') && has('via') ? 'waypost' : 'sheet';
}
