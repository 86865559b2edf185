import { Injectable } from '@nestjs/common';
import { type Grid, sqlDump, UnreadableFileError } from '@waypost/tables';
import { Countries } from '@waypost/visitors';
import type { Caller } from '../../../../platform/access/caller';
import { PastClicksRepository } from '../../../analytics/clicks/past-clicks.repository';
import { newSecret, hashVisitor } from '../../../analytics/clicks/visitor-hasher';
import { DomainDirectory } from '../../../domains/domain-directory';
import { CodesRepository } from '../../../urls/codes/codes.repository';
import { addPastToTotals, type Counts } from '../../../urls/totals.repository';
import { UrlsService } from '../../../urls/urls.service';
import { type Importer, type Job, type Outcome, plainLayout, readWith } from '../importer';
import type { ImportQuery } from '../imports.schemas';
import type { Column } from '../layout';
import { clickRow, type ClickRow, VOCABULARY } from './click-row';
import { ClickedLinks } from './clicked-links';

const yourlsLog = sqlDump({
  table: /(^|_)log$/i,
  columns: [
    'click_id',
    'click_time',
    'shorturl',
    'referrer',
    'user_agent',
    'ip_address',
    'country_code',
  ],
});

@Injectable()
export class ClicksImporter implements Importer<ClickRow> {
  readonly vocabulary = VOCABULARY;
  readonly essential = ['time'];
  readonly fields = Object.keys(VOCABULARY);
  readonly dialects = [yourlsLog];

  constructor(
    private readonly domains: DomainDirectory,
    private readonly urls: UrlsService,
    private readonly links: CodesRepository,
    private readonly clicks: PastClicksRepository,
    private readonly countries: Countries,
  ) {}

  async begin(
    columns: Column[],
    grid: Grid,
    caller: Caller,
    { url_id, domain }: Partial<ImportQuery>,
  ): Promise<Job<ClickRow>> {
    await this.domains.refresh();
    const links = new ClickedLinks(
      this.links,
      this.domains.list,
      domain ? this.domains.listed(domain) : undefined,
      url_id === undefined ? undefined : (await this.urls.getToChange(caller, url_id)).id,
    );
    const layout = plainLayout(columns, grid, this.essential);
    if (
      url_id === undefined &&
      columns.length > 0 &&
      !columns.some(({ field }) => field === 'code')
    )
      throw new UnreadableFileError(
        'The file has no column named code. Say which link its clicks are for (url_id), or which column has the codes',
      );
    // It ends with this import, as a day's secret does with its day.
    const secret = newSecret();
    let begun: Promise<void> | undefined;

    return {
      layout: { ...layout, format: formatOf(columns, grid) },
      reader: (...dates) => {
        const { checked, toRow } = clickRow(
          dates,
          this.countries,
          columns.some(({ field }) => field === 'referrer'),
        );
        return ({ cells }) => {
          const reading = readWith(checked, cells);
          return 'row' in reading ? { row: toRow(cells, reading.row) } : reading;
        };
      },
      store: async (run, rows) => {
        await (begun ??= this.clicks.begin(run.transaction));
        const ids = await links.find(
          run,
          rows.map(({ link }) => link),
        );
        const clicks = rows.flatMap(({ time, visitor, via, destination, identity }, at) => {
          const urlId = ids[at];
          if (typeof urlId !== 'number') return [];
          return {
            urlId,
            time,
            visitor,
            via,
            destination,
            person: identity ? hashVisitor(secret + time.slice(0, 10), urlId, identity) : undefined,
          };
        });
        await this.clicks.setAside(run.transaction, clicks);
        return ids.map((id, at): Outcome =>
          typeof id === 'number'
            ? { result: 'imported', problem: rows[at]?.problem }
            : { problem: id },
        );
      },
      finish: async ({ transaction }, report, onProgress) => {
        if (!begun) return;
        let done = 0;
        const totals = new Map<number, Counts>();
        for await (const { given, added } of this.clicks.add(transaction)) {
          let known = given;
          for (const { id, people, bots } of added) {
            const total = totals.get(id) ?? { id, people: 0, bots: 0 };
            totals.set(id, { id, people: total.people + people, bots: total.bots + bots });
            known -= people + bots;
          }
          report.imported -= known;
          report.skipped += known;
          onProgress?.((done += given), report.imported + report.skipped, 'stored');
        }
        await addPastToTotals(transaction, [...totals.values()]);
      },
    };
  }
}

function formatOf(columns: Column[], { kind }: Grid): string {
  const has = (name: string): boolean => columns.some(({ heading }) => heading === name);
  if (kind === 'sql' || has('click_time')) return 'yourls';
  if (has('potentialBot')) return 'shlink';
  return has('short_url') && has('via') ? 'waypost' : 'sheet';
}
