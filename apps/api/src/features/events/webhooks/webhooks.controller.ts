import { Controller, Delete, Get, Patch, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdministratorsOnly } from '../../../platform/access/access';
import { type Caller, Who } from '../../../platform/access/caller';
import { JsonBody } from '../../../platform/input/json-body';
import { type List, listOf, listQuery, type ListQuery, toList } from '../../../platform/input/list';
import { PathId, QueryOf } from '../../../platform/input/query';
import { Operation } from '../../../platform/openapi/schema';
import type { CountedWebhook } from './webhooks.repository';
import {
  createdWebhook,
  type CreatedWebhook,
  newWebhook,
  type NewWebhook,
  testResult,
  type TestResult,
  toWebhookView,
  webhookChanges,
  type WebhookChanges,
  webhookView,
  type WebhookView,
} from './webhooks.schemas';
import { WebhooksService } from './webhooks.service';

const MISSING = { 404: 'Webhook not found' };

const withSecret = (hook: CountedWebhook): CreatedWebhook => ({
  ...toWebhookView(hook),
  secret: hook.secret,
});

@ApiTags('Webhooks')
@AdministratorsOnly()
@Controller('v2/webhooks')
export class WebhooksController {
  constructor(private readonly hooks: WebhooksService) {}

  @Get()
  @Operation('List webhooks, with their backlogs', 200, listOf(webhookView))
  async list(@QueryOf(listQuery, 'invalid_fields') query: ListQuery): Promise<List<WebhookView>> {
    return toList(await this.hooks.list(query), query, toWebhookView);
  }

  @Post()
  @Operation('Add a webhook', 201, createdWebhook, { 422: 'Bad fields' })
  async create(
    @Who() caller: Caller,
    @JsonBody(newWebhook) input: NewWebhook,
  ): Promise<CreatedWebhook> {
    return withSecret(await this.hooks.create(caller, input));
  }

  @Patch(':id')
  @Operation('Change or resume a webhook', 200, webhookView, { ...MISSING, 422: 'Bad fields' })
  async update(
    @Who() caller: Caller,
    @PathId() id: number,
    @JsonBody(webhookChanges) changes: WebhookChanges,
  ): Promise<WebhookView> {
    return toWebhookView(await this.hooks.update(caller, id, changes));
  }

  @Delete(':id')
  @Operation('Delete a webhook and its backlog', 204, undefined, MISSING)
  delete(@Who() caller: Caller, @PathId() id: number): Promise<void> {
    return this.hooks.delete(caller, id);
  }

  @Post(':id/secret')
  @Operation("Replace a webhook's secret", 200, createdWebhook, MISSING)
  async renewSecret(@Who() caller: Caller, @PathId() id: number): Promise<CreatedWebhook> {
    return withSecret(await this.hooks.renewSecret(caller, id));
  }

  @Post(':id/test')
  @Operation('Send a sample event', 200, testResult, MISSING)
  test(@PathId() id: number): Promise<TestResult> {
    return this.hooks.test(id);
  }
}
