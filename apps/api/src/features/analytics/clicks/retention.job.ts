import { Injectable } from '@nestjs/common';
import { RepeatingJob } from '../../../platform/database/repeating-job';
import { ServiceSettings } from '../../../platform/settings/settings';
import { RetentionRepository } from './retention.repository';

/** The more go together, the fewer sums they make. */
const CHUNK = 50_000;

/** Deletes old clicks, and keeps their sums. */
@Injectable()
export class RetentionJob extends RepeatingJob {
  protected readonly intervalMs = 10 * 60_000;

  constructor(
    private readonly settings: ServiceSettings,
    private readonly retention: RetentionRepository,
  ) {
    super();
  }

  protected async work(): Promise<void> {
    const days = this.settings.eventRetentionDays;
    if (days === undefined) return;
    while (!this.stopped && (await this.retention.pruneEvents(days, CHUNK)) === CHUNK);
    while (!this.stopped && (await this.retention.pruneClicks(days, CHUNK)) >= CHUNK);
    if (!this.stopped) await this.retention.dropEmptyPartitions(days);
  }
}
