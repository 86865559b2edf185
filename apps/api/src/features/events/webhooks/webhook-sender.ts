import { Injectable, Logger } from '@nestjs/common';
import { InjectMetric } from '@willsoto/nestjs-prometheus';
import { setMaxListeners } from 'node:events';
import type { Counter } from 'prom-client';
import { RepeatingJob } from '../../../platform/database/repeating-job';
import { ServiceSettings } from '../../../platform/settings/settings';
import { DomainDirectory } from '../../domains/domain-directory';
import { BacklogRepository } from './backlog.repository';
import { deliver } from './deliver';
import { bodyOf, eventsOf, fitting } from './payload';
import type { Owed, Webhook } from './webhook.entity';

/** A receiver that calls a body of this size too large is broken, so its events are kept. */
const SMALL_BODY_BYTES = 1024;

/** Long destinations can make a delivery of clicks many times the size of their rows. */
const MOST_BODY_BYTES = 1_000_000;

/** Sends each hook's backlog, side by side, so that a slow receiver delays no other. */
@Injectable()
export class WebhookSender extends RepeatingJob {
  protected readonly intervalMs = 500;
  private readonly logger = new Logger(WebhookSender.name);
  private readonly stopping = new AbortController();

  constructor(
    private readonly settings: ServiceSettings,
    private readonly domains: DomainDirectory,
    private readonly backlog: BacklogRepository,
    @InjectMetric('webhook_deliveries_total') private readonly deliveries: Counter,
  ) {
    super();
    setMaxListeners(0, this.stopping.signal);
    for (const result of ['delivered', 'failed']) deliveries.inc({ result }, 0);
  }

  override onModuleDestroy(): void {
    super.onModuleDestroy();
    this.stopping.abort();
  }

  protected async work(): Promise<void> {
    for (const hook of await this.backlog.lease()) {
      this.drain(hook)
        .then(() => this.backlog.release(hook))
        // The lease then runs out by itself.
        .catch((error: unknown) => this.report(error));
    }
  }

  /** Ends when nothing is owed, or the hook must pause. */
  private async drain(leased: Webhook): Promise<void> {
    for (;;) {
      const rows = await this.backlog.next(leased);
      const events = await eventsOf(rows, this.domains.list, (targets) =>
        this.backlog.linksOf(targets),
      );
      // Last of all, so that the lease outlasts the delivery however long the reading took.
      const hook = rows.length > 0 && (await this.backlog.renew(leased));
      if (!hook || !(await this.send(hook, rows, events))) return;
    }
  }

  /** Makes one delivery from the start of `rows`, and says whether the next may follow at once. */
  private async send(hook: Webhook, rows: Owed[], all: string[]): Promise<boolean> {
    const events = fitting(all, Math.min(hook.max_bytes ?? Infinity, MOST_BODY_BYTES));
    const body = bodyOf(events);
    const failure = await deliver(hook, body, {
      allowPrivate: this.settings.allowPrivateWebhooks,
      timeoutSeconds: this.settings.webhookTimeoutSeconds,
      signal: this.stopping.signal,
    });
    if (failure && this.stopped) return false;
    this.deliveries.inc({ result: failure ? 'failed' : 'delivered' });
    if (!failure) {
      await this.backlog.settle(hook, rows, events.length);
      return true;
    }
    if (failure.status === 413 && (events.length > 1 || body.length > SMALL_BODY_BYTES)) {
      if (events.length > 1) await this.backlog.limitSize(hook, body.length >> 1);
      else await this.backlog.giveUpFirst(hook, rows);
      if (!failure.waitSeconds) return true;
    }
    if (failure.status === 410) this.logger.warn(`Webhook ${hook.id} is stopped: ${failure.error}`);
    else if (hook.failures === 0)
      this.logger.warn(`Webhook ${hook.id} is failing: ${failure.error}`);
    await this.backlog.pause(hook, failure);
    return false;
  }
}
