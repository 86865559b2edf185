import { type DynamicModule, Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { getDataSourceToken } from '@nestjs/typeorm';
import { CacheModule } from '@waypost/cache';
import { EventWriterModule } from '@waypost/events';
import { ObservabilityModule } from '@waypost/observability';
import { ClientAddresses } from '@waypost/visitors';
import type { Logger } from 'pino';
import type { DataSource } from 'typeorm';
import { ReportsModule } from '../features/analytics/reports/reports.module';
import { SingleClicksModule } from '../features/analytics/single-clicks/single-clicks.module';
import { StatsModule } from '../features/analytics/stats/stats.module';
import { CompatModule } from '../features/compat/compat.module';
import { CertificatesModule } from '../features/domains/certificates/certificates.module';
import { DomainsModule } from '../features/domains/domains.module';
import { EventsModule } from '../features/events/events.module';
import { WebhooksModule } from '../features/events/webhooks/webhooks.module';
import { DashboardController } from '../features/operations/dashboard/dashboard.controller';
import { MetricsSource } from '../features/operations/metrics.controller';
import { OperationsModule } from '../features/operations/operations.module';
import { StatusModule } from '../features/operations/status/status.module';
import { RedirectsModule } from '../features/redirects/redirects.module';
import { TransferModule } from '../features/transfer/transfer.module';
import { CACHE_PREFIXES } from '../features/urls/cache-keys';
import { TagsModule } from '../features/urls/tags/tags.module';
import { UrlsModule } from '../features/urls/urls.module';
import { AuditModule } from '../features/users/audit/audit.module';
import { AuthModule } from '../features/users/keys/auth.module';
import { LockOutModule } from '../features/users/lock-out/lock-out.module';
import { SignInModule } from '../features/users/sign-in/sign-in.module';
import { TeamsModule } from '../features/users/teams/teams.module';
import { UsersModule } from '../features/users/users.module';
import { BACKGROUND } from '../platform/database/pools';
import { RateLimitModule } from '../platform/rate-limit/rate-limit.module';
import { ServiceSettings } from '../platform/settings/settings';
import { LastKnownJob } from './cluster/last-known.job';
import { DatabaseModule } from './database/database.module';
import { HttpServer } from './http/http-server';
import { RequestRouter } from './http/request-router';
import { storeBatch } from './store-batch';

const inject = [ServiceSettings, getDataSourceToken(BACKGROUND)];

@Module({
  imports: [
    DiscoveryModule,
    DatabaseModule,
    CacheModule.registerAsync({
      inject,
      useFactory: (settings: ServiceSettings, dataSource: DataSource) => ({
        redisUrl: settings.redisUrl,
        timeoutMs: settings.cacheTimeoutMs,
        breakerSeconds: settings.cacheBreakerSeconds,
        prefixes: CACHE_PREFIXES,
        table: 'urls',
        dataSource,
      }),
    }),
    EventWriterModule.registerAsync({
      inject,
      useFactory: (settings: ServiceSettings, dataSource: DataSource) => ({
        queueLimit: settings.eventQueueLimit,
        journal: settings.journal,
        dataSource,
        store: storeBatch,
      }),
    }),
    // Guards run in this order, so that guessing keys is rate-limited too.
    RateLimitModule,
    AuthModule,
    SignInModule,
    UsersModule,
    TeamsModule,
    AuditModule,
    DomainsModule,
    CertificatesModule,
    UrlsModule,
    TagsModule,
    EventsModule,
    RedirectsModule,
    StatsModule,
    SingleClicksModule,
    ReportsModule,
    TransferModule,
    CompatModule,
    WebhooksModule,
    LockOutModule,
    OperationsModule,
    StatusModule,
  ],
  controllers: [DashboardController],
  providers: [RequestRouter, HttpServer, LastKnownJob],
})
export class AppModule {
  static register(
    settings: ServiceSettings,
    logger: Logger,
    metrics: MetricsSource,
  ): DynamicModule {
    const providers = [
      { provide: ServiceSettings, useValue: settings },
      { provide: ClientAddresses, useValue: new ClientAddresses(settings.trustProxy) },
      { provide: MetricsSource, useValue: metrics },
    ];
    return {
      module: AppModule,
      global: true,
      imports: [
        ObservabilityModule.register(logger, {
          ...settings.tracing,
          service: settings.log.service,
        }),
      ],
      providers,
      exports: providers,
    };
  }
}
