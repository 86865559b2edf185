import type { INestApplication } from '@nestjs/common';
import { NestFactory, Reflector } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FrameworkLogger } from '@waypost/observability';
import express from 'express';
import type { Logger } from 'pino';
import { DomainDirectory } from '../features/domains/domain-directory';
import { dashboardAssets } from '../features/operations/dashboard/dashboard.controller';
import type { MetricsSource } from '../features/operations/metrics.controller';
import { basePathOf } from '../platform/addresses/host';
import { ErrorFilter } from '../platform/errors/error.filter';
import { KnownParametersGuard } from '../platform/input/known-parameters.guard';
import type { ServiceSettings } from '../platform/settings/settings';
import { AppModule } from './app.module';
import { allowOrigins } from './http/cors';
import { serveOpenApi } from './http/openapi';
import { shlinkPaths } from './http/shlink-paths';
import { UnmatchedFilter } from './http/unmatched.filter';

/** The whole service, not yet connected to PostgreSQL and not yet listening. */
export async function createApp(
  settings: ServiceSettings,
  logger: Logger,
  metrics: MetricsSource,
): Promise<INestApplication> {
  const basePath = basePathOf(settings.baseUrl);
  const routes = express()
    .enable('case sensitive routing')
    .disable('etag')
    .disable('x-powered-by')
    .use(dashboardAssets(basePath))
    .use(shlinkPaths(settings.auth));
  if (settings.corsOrigins.length > 0) routes.use(allowOrigins(settings.corsOrigins));
  const app = await NestFactory.create(
    AppModule.register(settings, logger, metrics),
    new ExpressAdapter(routes),
    { bodyParser: false, abortOnError: false, logger: new FrameworkLogger(logger) },
  );
  // It runs after the modules' guards, so a caller with no key still gets 401.
  app.useGlobalGuards(new KnownParametersGuard(app.get(Reflector)));
  // Nest tries the last filter first.
  app.useGlobalFilters(new ErrorFilter(), new UnmatchedFilter(app.get(DomainDirectory)));
  serveOpenApi(app, basePath);
  return app.init();
}
