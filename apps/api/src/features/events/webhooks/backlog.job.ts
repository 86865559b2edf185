import { Injectable, Logger } from '@nestjs/common';
import { InjectMetric } from '@willsoto/nestjs-prometheus';
import type { Counter, Gauge } from 'prom-client';
import { RepeatingJob } from '../../../platform/database/repeating-job';
import { UpkeepRepository } from './upkeep.repository';
import type { Loss } from './webhook.entity';

/** A receiver may be away for three days, and then needs time to catch up. */
const KEPT_DAYS = 4;

const REASONS: Record<Loss['reason'], string> = {
  expired: `they waited ${KEPT_DAYS} days`,
  full: 'the backlog is full (see WEBHOOK_BACKLOG_MB)',
  too_large: 'the receiver refused each as too large',
};

/** Clears out what will never be sent, and reports that and the backlog's age. */
@Injectable()
export class BacklogJob extends RepeatingJob {
  protected readonly intervalMs = 2000;
  private readonly logger = new Logger(BacklogJob.name);

  constructor(
    private readonly upkeep: UpkeepRepository,
    @InjectMetric('webhook_events_dropped_total') private readonly dropped: Counter,
    @InjectMetric('webhook_backlog_age_seconds') private readonly age: Gauge,
  ) {
    super();
  }

  protected async work(): Promise<void> {
    while (!this.stopped && (await this.upkeep.clearOrphans()));
    while (!this.stopped && (await this.upkeep.expire(KEPT_DAYS)));
    for (const { reason, events, hooks } of await this.upkeep.takeLosses()) {
      this.dropped.inc(events);
      this.logger.error(
        `Gave up ${events} events of webhook ${hooks.join(', ')}, as ${REASONS[reason]}`,
      );
    }
    this.age.set(await this.upkeep.oldestSeconds());
  }
}
