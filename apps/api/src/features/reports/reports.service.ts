import { Injectable } from '@nestjs/common';
import { Caller } from '../../platform/access/caller';
import { accountScopeOf, seenBy } from '../../platform/access/policy';
import { randomToken } from '../../platform/access/secrets';
import { ClientError, found, TooSoon } from '../../platform/errors/client-error';
import { List, ListQuery, toList } from '../../platform/input/list';
import { WindowCounter } from '../../platform/rate-limit/window-counter';
import { ServiceSettings } from '../../platform/settings/settings';
import { audit, Subject } from '../audit/entries.repository';
import { Callers } from '../auth/callers';
import { DomainDirectory } from '../domains/domain-directory';
import { DEFAULT_DOMAIN_ID } from '../domains/domain.entity';
import { Filters } from '../stats/filters.schemas';
import { OverallQuery } from '../stats/stats.schemas';
import { StatsService } from '../stats/stats.service';
import { digestOf } from '../../platform/access/secrets';
import { UrlsService } from '../urls/urls.service';
import { ReportRow } from './report.entity';
import { ReportsRepository } from './reports.repository';
import { CreatedReport, NewReport, ReportView, SharedStats } from './reports.schemas';

const MOST_READS_A_MINUTE = 120;

const asSubject = ({ id, name }: ReportRow): Subject => ({ type: 'report', id, name });

@Injectable()
export class ReportsService {
  constructor(
    private readonly settings: ServiceSettings,
    private readonly reports: ReportsRepository,
    private readonly domains: DomainDirectory,
    private readonly urls: UrlsService,
    private readonly callers: Callers,
    private readonly stats: StatsService,
    private readonly counter: WindowCounter,
  ) {}

  async list(caller: Caller, query: ListQuery): Promise<List<ReportView>> {
    await this.domains.refresh();
    return toList(await this.reports.list(accountScopeOf(caller), query), query, (row) =>
      this.present(row),
    );
  }

  async create(
    caller: Caller,
    { name, url_id, tag = null, domain, expires_at = null }: NewReport,
  ): Promise<CreatedReport> {
    const url = typeof url_id === 'number' ? await this.urls.get(caller, url_id) : undefined;
    const domain_id = typeof domain === 'string' ? (await this.domains.named(domain)).id : null;
    const token = `wr_${randomToken()}`;
    return this.reports.transaction(async (transaction) => {
      const row = await this.reports.insert(transaction, {
        ...{
          name,
          digest: digestOf(token),
          user_id: caller.userId,
          key_id: caller.key?.id ?? null,
        },
        ...{ url_id: url?.id ?? null, url_stamp: url?.stamp ?? null, tag, domain_id, expires_at },
      });
      const report = this.present(row);
      const changes = {
        url_id,
        tag: tag ?? undefined,
        domain: report.domain ?? undefined,
        expires_at: report.expires_at,
      };
      await audit(transaction, caller, 'report.created', asSubject(row), changes);
      // In the fragment, which reaches no log and no `Referer`.
      return { ...report, token, url: `${this.settings.baseUrl}/app#/report/${token}` };
    });
  }

  revoke(caller: Caller, id: number): Promise<void> {
    return this.reports.transaction(async (transaction) => {
      const report = found(
        await this.reports.delete(transaction, id, accountScopeOf(caller)),
        'Report',
      );
      await audit(transaction, caller, 'report.revoked', asSubject(report));
    });
  }

  /** As its maker would be answered at this moment, of its links alone. */
  async read(token: string, query: OverallQuery, filters: Filters): Promise<SharedStats> {
    const row = await this.reports.findLive(digestOf(token));
    const maker = row && (await this.callers.ofMaker(row.user_id, row.key_id));
    if (!row || !maker)
      throw new ClientError('unauthorized', 'This report has ended, or its address is not whole');
    const { hits, millisecondsLeft } = await this.counter.count(`report:${row.id}`, 60_000);
    if (hits > MOST_READS_A_MINUTE) {
      const message = `A report can be read ${MOST_READS_A_MINUTE} times a minute; try again shortly`;
      throw new TooSoon(message, Math.max(1, Math.ceil(millisecondsLeft / 1000)));
    }

    const links = {
      ids: row.url_id === null ? undefined : [row.url_id],
      tag: row.tag ?? undefined,
      domainId: row.domain_id ?? undefined,
    };
    const stats = await this.stats.overall(maker, query, filters, links);
    const domain_id =
      row.domain_id ??
      (await this.reports.commonDomain({ ...links, reach: seenBy(maker) })) ??
      DEFAULT_DOMAIN_ID;
    const { host, name, color } = (await this.domains.ofUrls([{ domain_id }]))({ domain_id });
    return { ...stats, report: { name: row.name, domain: { host, name, color } } };
  }

  private present({
    id,
    name,
    user_id,
    url_id,
    tag,
    domain_id,
    expires_at,
    created_at,
  }: ReportRow): ReportView {
    return {
      ...{ id, name, user_id, url_id, tag },
      domain: this.domains.list.byId.get(domain_id ?? 0)?.host ?? null,
      expires_at: expires_at && `${expires_at}Z`,
      created_at: `${created_at}Z`,
    };
  }
}
