import { Injectable } from '@nestjs/common';
import type { OnServe } from '@waypost/async';
import { Any, type EntityManager } from 'typeorm';
import { type Caller, usesConfiguredKey } from '../../../platform/access/caller';
import { accountScopeOf, reachesAccount, seenBy } from '../../../platform/access/policy';
import { digestOf, randomToken } from '../../../platform/access/secrets';
import { brokenConstraint } from '../../../platform/database/faults';
import { isReadOnly } from '../../../platform/database/read-only';
import type { Bind } from '../../../platform/database/statement';
import { hasPassed } from '../../../platform/database/timestamp';
import {
  ClientError,
  invalid,
  notFound,
  TooSoon,
  unknownUser,
} from '../../../platform/errors/client-error';
import { type List, type ListQuery, toList } from '../../../platform/input/list';
import { WindowCounter } from '../../../platform/rate-limit/window-counter';
import { ServiceSettings } from '../../../platform/settings/settings';
import { DomainDirectory } from '../../domains/domain-directory';
import { DEFAULT_DOMAIN_ID } from '../../domains/domain.entity';
import { UrlsService } from '../../urls/urls.service';
import { audit, type Subject } from '../../users/audit/entries.repository';
import { ApiKey } from '../../users/keys/api-key.entity';
import { Callers } from '../../users/keys/callers';
import { MakersService } from '../../users/keys/makers.service';
import type { OverallQuery } from '../stats/stats.schemas';
import { StatsService } from '../stats/stats.service';
import { coveredBy } from './report-links';
import { ReportRow } from './report.entity';
import { ReportsRepository } from './reports.repository';
import {
  type CreatedReport,
  type NewReport,
  type ReaderFilters,
  reportView,
  type ReportView,
  type SharedStats,
} from './reports.schemas';

const MOST_READS_A_MINUTE = 120;

const asSubject = ({ id, name }: ReportRow): Subject => ({ type: 'report', id, name });

type Standing = { state: 'live'; maker: Caller } | { state: 'paused' | 'ended' };

@Injectable()
export class ReportsService implements OnServe {
  constructor(
    private readonly settings: ServiceSettings,
    private readonly reports: ReportsRepository,
    private readonly domains: DomainDirectory,
    private readonly urls: UrlsService,
    private readonly callers: Callers,
    private readonly makers: MakersService,
    private readonly stats: StatsService,
    private readonly counter: WindowCounter,
  ) {}

  async list(caller: Caller, query: ListQuery): Promise<List<ReportView>> {
    await this.domains.refresh();
    const views: ReportView[] = [];
    for (const row of await this.reports.list(accountScopeOf(caller), query))
      views.push(this.present(row, (await this.standingOf(row)).state));
    return toList(views, query, (view) => view);
  }

  async create(caller: Caller, input: NewReport): Promise<CreatedReport> {
    const { name, url_id, domain, user_id: owner_id, ...columns } = input;
    const url = typeof url_id === 'number' ? await this.urls.get(caller, url_id) : undefined;
    const token = `wr_${randomToken()}`;
    const draft = this.reports.create({
      ...columns,
      name,
      digest: digestOf(token),
      user_id: caller.userId,
      key_id: caller.key?.id,
      api_key_hash: usesConfiguredKey(caller) ? await this.callers.configuredKeyHash() : null,
      reach: seenBy(caller),
      url_id,
      url_stamp: url?.stamp,
      domain_id: typeof domain === 'string' ? (await this.domains.named(domain)).id : null,
      owner_id,
    });
    const row = await this.reports.manager
      .transaction(async (transaction) => {
        await this.makers.confirm(transaction, caller);
        const row = await transaction.save(draft);
        await this.makers.add(transaction, caller, 'report', row.id);
        const expires_at = row.expires_at && `${row.expires_at}Z`;
        await audit(transaction, caller, 'report.created', asSubject(row), {
          ...columns,
          url_id,
          domain,
          owner_id,
          expires_at,
        });
        return row;
      })
      .catch((error: unknown) => {
        const constraint = brokenConstraint(error);
        if (constraint === 'reports_team_id_fkey') throw invalid({ team_id: 'is not a team' });
        throw constraint === 'reports_owner_id_fkey' ? unknownUser(owner_id) : error;
      });
    // In the fragment, which reaches no log and no `Referer`.
    return {
      ...this.present(row, 'live'),
      token,
      url: `${this.settings.baseUrl}/app#/report/${token}`,
    };
  }

  revoke(caller: Caller, id: number): Promise<void> {
    return this.reports.manager.transaction(async (transaction) => {
      if (!(await this.end(transaction, caller, id))) throw notFound('Report');
    });
  }

  /** False if the caller has no such report. */
  async end(transaction: EntityManager, caller: Caller, id: number): Promise<boolean> {
    const report = await transaction.findOne(ReportRow, {
      where: { id },
      lock: { mode: 'pessimistic_write' },
    });
    if (!report || !reachesAccount(caller, report.user_id)) return false;
    await transaction.delete(ReportRow, id);
    await audit(transaction, caller, 'report.revoked', asSubject(report));
    return true;
  }

  /** If one of these keys made the report, it now lasts as long as that key would have. */
  async outliveKeys(transaction: EntityManager, id: number, keyIds: number[]): Promise<void> {
    const report = await transaction.findOneBy(ReportRow, { id, key_id: Any(keyIds) });
    if (!report?.key_id) return;
    const key = await transaction.findOneBy(ApiKey, { id: report.key_id });
    const [expires_at = null] = [report.expires_at, key?.expires_at].filter(Boolean).sort();
    await transaction.update(ReportRow, id, { key_id: null, expires_at });
  }

  /** Ties the reports that some API_KEY made under 0.3.0 to the present one. */
  async onServe(): Promise<void> {
    if (
      !(await this.reports.existsBy({ api_key_hash: '' })) ||
      (await isReadOnly(this.reports.manager))
    )
      return;
    await this.reports.update(
      { api_key_hash: '' },
      { api_key_hash: await this.callers.configuredKeyHash() },
    );
  }

  /** Of the links that its maker could see when they made it, and still can. */
  async read(
    token: string,
    { tag, ...query }: OverallQuery,
    filters: ReaderFilters,
  ): Promise<SharedStats> {
    const row = await this.reports.findOneBy({ digest: digestOf(token) });
    const standing = row && (await this.standingOf(row));
    if (!row || standing?.state !== 'live')
      throw new ClientError('unauthorized', 'This report has ended, or its address is not whole');
    const { hits, millisecondsLeft } = await this.counter.count(`report:${row.id}`, 60_000);
    if (hits > MOST_READS_A_MINUTE) {
      const message = `A report can be read ${MOST_READS_A_MINUTE} times a minute; try again shortly`;
      throw new TooSoon(message, Math.max(1, Math.ceil(millisecondsLeft / 1000)));
    }
    if (tag && tag !== row.tag)
      throw invalid({ tag: 'cannot be chosen in a report' }, 'invalid_parameter');

    const report = (bind: Bind) => coveredBy(row, bind);
    const stats = await this.stats.overall(standing.maker, query, filters, report);
    const domain_id =
      row.domain_id ??
      (await this.reports.commonDomain({ report, reach: seenBy(standing.maker) })) ??
      DEFAULT_DOMAIN_ID;
    const { host, name, color } = (await this.domains.ofUrls([{ domain_id }]))({ domain_id });
    return { ...stats, report: { name: row.name, domain: { host, name, color } } };
  }

  private async standingOf(row: ReportRow): Promise<Standing> {
    const hasEnded =
      hasPassed(row.expires_at) ||
      (await this.reports.hasLostItsLink(row)) ||
      (row.api_key_hash && row.api_key_hash !== (await this.callers.configuredKeyHash()));
    if (hasEnded) return { state: 'ended' };
    const maker = await this.callers.ofMaker(row.user_id, row.key_id);
    if (maker) return { state: 'live', maker };
    const key =
      row.key_id === null ? null : await this.reports.manager.findOneBy(ApiKey, { id: row.key_id });
    return { state: hasPassed(key?.expires_at ?? null) ? 'ended' : 'paused' };
  }

  private present(row: ReportRow, state: ReportView['state']): ReportView {
    return reportView.parse({
      ...row,
      state,
      domain: this.domains.list.byId.get(row.domain_id ?? 0)?.host ?? null,
      expires_at: row.expires_at && `${row.expires_at}Z`,
      created_at: `${row.created_at}Z`,
    });
  }
}
