import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { makeCounterProvider, makeGaugeProvider } from '@willsoto/nestjs-prometheus';
import { DomainsModule } from '../../domains/domains.module';
import { AuthModule } from '../../users/keys/auth.module';
import { BacklogJob } from './backlog.job';
import { BacklogRepository } from './backlog.repository';
import { QuotaJob } from './quota.job';
import { QuotaRepository } from './quota.repository';
import { UpkeepRepository } from './upkeep.repository';
import { WebhookSender } from './webhook-sender';
import { Webhook } from './webhook.entity';
import { WebhooksController } from './webhooks.controller';
import { WebhooksRepository } from './webhooks.repository';
import { WebhooksService } from './webhooks.service';

const GAUGES = {
  webhook_backlog_age_seconds: 'Age of the oldest undelivered event',
  webhook_backlog_bytes: 'Disk that undelivered events take',
  webhook_backlog_disk_bytes: "Size of the backlog's files, with the room of delivered events",
  webhook_backlog_limit_bytes: 'WEBHOOK_BACKLOG_MB',
};

@Module({
  imports: [TypeOrmModule.forFeature([Webhook]), AuthModule, DomainsModule],
  controllers: [WebhooksController],
  providers: [
    WebhooksRepository,
    WebhooksService,
    BacklogRepository,
    WebhookSender,
    UpkeepRepository,
    BacklogJob,
    QuotaRepository,
    QuotaJob,
    makeCounterProvider({
      name: 'webhook_deliveries_total',
      help: 'Attempts to deliver events',
      labelNames: ['result'],
    }),
    makeCounterProvider({
      name: 'webhook_events_dropped_total',
      help: 'Events given up undelivered',
    }),
    ...Object.entries(GAUGES).map(([name, help]) =>
      makeGaugeProvider({ name, help, aggregator: 'max' }),
    ),
  ],
  exports: [WebhooksService],
})
export class WebhooksModule {}
