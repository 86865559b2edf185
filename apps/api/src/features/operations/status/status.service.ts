import { Injectable } from '@nestjs/common';
import { withDeadline } from '@waypost/async';
import { EventBacklog } from '@waypost/events';
import { ServiceSettings } from '../../../platform/settings/settings';
import { ClicksRepository } from '../../analytics/clicks/clicks.repository';
import { CertificatesService } from '../../domains/certificates/certificates.service';
import { WebhooksService } from '../../events/webhooks/webhooks.service';
import { ProxyWatch } from '../../redirects/proxy-watch';
import { DatabaseHealth } from '../database-health';
import { dailyBackups, failureIn } from './backup-folder';
import { diskSpace } from './disk-space';
import * as findings from './findings';
import type { Check, Finding, Status } from './status.schemas';

const PATIENCE_MS = 5000;

/** Tells what needs an administrator's attention, as this worker sees it. It answers without PostgreSQL too. */
@Injectable()
export class StatusService {
  private readonly looks: Record<Check['name'], () => Finding | Promise<Finding>>;

  constructor(
    private readonly settings: ServiceSettings,
    database: DatabaseHealth,
    certificates: CertificatesService,
    backlog: EventBacklog,
    clicks: ClicksRepository,
    webhooks: WebhooksService,
    proxies: ProxyWatch,
  ) {
    this.looks = {
      database: async () => findings.ofDatabase((await database.check()).database?.status === 'up'),
      certificates: async () => findings.ofCertificates(await certificates.watched(), Date.now()),
      backups: () => this.backups(),
      disk: () => this.disks(),
      clicks: () =>
        findings.ofClicks(backlog.oldestMs(), 2 * settings.requestTimeoutSeconds * 1000),
      floods: async () => findings.ofFloods(await clicks.latestFlood()),
      webhooks: async () => findings.ofWebhooks(await webhooks.list({ limit: 1000 })),
      proxy: () => findings.ofProxy(proxies.hasLooked, proxies.unknownProxy),
    };
  }

  async check(names = Object.keys(this.looks) as Check['name'][]): Promise<Status> {
    const checks = await Promise.all(
      names.map(async (name) => ({ name, ...(await this.look(name)) })),
    );
    return { state: checks.some(({ state }) => state === 'warning') ? 'warning' : 'ok', checks };
  }

  private look(name: Check['name']): Promise<Finding> {
    return withDeadline(Promise.resolve(this.looks[name]()), PATIENCE_MS).catch((error: unknown) =>
      findings.warning(
        `This could not be checked: ${(error as Error).message}`,
        'Mend any other warning first, and then look again.',
      ),
    );
  }

  private async backups(): Promise<Finding> {
    const { backups } = this.settings;
    if (typeof backups === 'string') return findings.NO_BACKUPS[backups];
    const [last] = await dailyBackups(backups.folder);
    return findings.ofBackups(backups, last, await failureIn(backups.failureFile), Date.now());
  }

  private async disks(): Promise<Finding> {
    const { dataDir, backups } = this.settings;
    const folders = {
      DATA_DIR: dataDir,
      BACKUP_DIR: typeof backups === 'object' && backups.folder,
    };
    const disks = [];
    for (const [setting, folder] of Object.entries(folders)) {
      // A replica that keeps nothing has no such folder.
      const disk = folder && (await diskSpace(folder).catch(() => undefined));
      if (disk) disks.push({ setting, ...disk });
    }
    return findings.ofDisks(disks);
  }
}
