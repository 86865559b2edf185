import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { makeCounterProvider } from '@willsoto/nestjs-prometheus';
import { DomainsModule } from '../domains/domains.module';
import { BulkService } from './bulk.service';
import { CodeGenerator } from './codes/code-generator';
import { CodeTakeovers } from './codes/code-takeovers';
import { CodesRepository } from './codes/codes.repository';
import { UrlCode } from './codes/url-code.entity';
import { QrController } from './qr/qr.controller';
import { QrService } from './qr/qr.service';
import { UrlPagesRepository } from './search/url-pages.repository';
import { UrlSearchRepository } from './search/url-search.repository';
import { UrlSearchService } from './search/url-search.service';
import { Url } from './url.entity';
import { UrlsController } from './urls.controller';
import { UrlsRepository } from './urls.repository';
import { UrlsService } from './urls.service';
import { UrlsV1Controller } from './urls.v1.controller';
import { VisitLimitsRepository } from './visit-limits.repository';
import { UrlCreationService } from './writer/url-creation.service';
import { UrlCreator } from './writer/url-creator';
import { UrlEditor } from './writer/url-editor';
import { UrlWriter } from './writer/url-writer';

@Module({
  imports: [TypeOrmModule.forFeature([Url, UrlCode]), DomainsModule],
  controllers: [UrlsV1Controller, UrlsController, QrController],
  providers: [
    UrlsRepository,
    CodesRepository,
    CodeGenerator,
    CodeTakeovers,
    UrlWriter,
    UrlCreator,
    UrlCreationService,
    UrlEditor,
    QrService,
    VisitLimitsRepository,
    BulkService,
    UrlsService,
    UrlPagesRepository,
    UrlSearchRepository,
    UrlSearchService,
    makeCounterProvider({
      name: 'deprecated_requests_total',
      help: 'Requests that used a deprecated parameter',
      labelNames: ['parameter'],
    }),
  ],
  exports: [
    CodesRepository,
    CodeGenerator,
    VisitLimitsRepository,
    UrlWriter,
    UrlCreationService,
    BulkService,
    UrlsRepository,
    UrlsService,
    UrlPagesRepository,
    UrlSearchRepository,
    UrlSearchService,
  ],
})
export class UrlsModule {}
