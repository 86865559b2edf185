import { Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { found, invalid, notFound } from '../../platform/errors/client-error';
import type { ListQuery } from '../../platform/input/list';
import { ServiceSettings } from '../../platform/settings/settings';
import { deliver, generateSecret } from './deliver';
import { bodyOf } from './payload';
import { isRefusedHost, PRIVATE } from './public-address';
import { type CountedWebhook, WebhooksRepository } from './webhooks.repository';
import {
  type NewWebhook,
  type TestResult,
  toWebhookView,
  TYPES,
  type WebhookChanges,
} from './webhooks.schemas';

/** Each stores its own copy of the events that it is owed. */
const MOST_HOOKS = 20;

@Injectable()
export class WebhooksService {
  constructor(
    private readonly settings: ServiceSettings,
    private readonly hooks: WebhooksRepository,
  ) {}

  list(query: ListQuery): Promise<CountedWebhook[]> {
    return this.hooks.list(query);
  }

  async create({ url, events }: NewWebhook): Promise<CountedWebhook> {
    this.check(url);
    const types = events.map((name) => TYPES[name]);
    const hook = await this.hooks.insert({ url, types, secret: generateSecret() }, MOST_HOOKS);
    if (!hook) throw invalid({ url: `would be one too many: the limit is ${MOST_HOOKS} webhooks` });
    return hook;
  }

  async update(id: number, { url, events }: WebhookChanges): Promise<CountedWebhook> {
    if (url) this.check(url);
    const types = events?.map((name) => TYPES[name]);
    return found(await this.hooks.update(id, { url, types }), 'Webhook');
  }

  async renewSecret(id: number): Promise<CountedWebhook> {
    return found(await this.hooks.update(id, { secret: generateSecret() }), 'Webhook');
  }

  async delete(id: number): Promise<void> {
    if (!(await this.hooks.delete(id))) throw notFound('Webhook');
  }

  /** Sent at once, past the backlog. If it arrives, the backlog is tried again too. */
  async test(id: number): Promise<TestResult> {
    const hook = found(await this.hooks.find(id), 'Webhook');
    const sample = {
      id: randomUUID(),
      type: toWebhookView(hook).events[0],
      timestamp: new Date().toISOString(),
      data: { url_id: 0, user_id: null, short_code: 'sample', sample: true },
    };
    const { allowPrivateWebhooks, webhookTimeoutSeconds, requestTimeoutSeconds } = this.settings;
    const failure = await deliver(hook, bodyOf([JSON.stringify(sample)]), {
      allowPrivate: allowPrivateWebhooks,
      // The caller must hear the result before its own request times out.
      timeoutSeconds: Math.min(webhookTimeoutSeconds, 0.75 * requestTimeoutSeconds),
    });
    if (!failure) await this.hooks.update(id);
    return { delivered: !failure, error: failure?.error ?? null };
  }

  private check(url: string): void {
    if (!this.settings.allowPrivateWebhooks && isRefusedHost(new URL(url).hostname))
      throw invalid({ url: PRIVATE });
  }
}
