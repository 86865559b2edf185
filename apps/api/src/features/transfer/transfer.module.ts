import { Module } from '@nestjs/common';
import { ClicksModule } from '../analytics/clicks/clicks.module';
import { DomainsModule } from '../domains/domains.module';
import { RedirectsModule } from '../redirects/redirects.module';
import { UrlsModule } from '../urls/urls.module';
import { AuditModule } from '../users/audit/audit.module';
import { TeamsModule } from '../users/teams/teams.module';
import { ExportsController } from './exports/exports.controller';
import { ExportsService } from './exports/exports.service';
import { ClicksImporter } from './imports/clicks/clicks.importer';
import { EventsImporter } from './imports/events/events.importer';
import { ImportsController } from './imports/imports.controller';
import { ImportsRepository } from './imports/imports.repository';
import { ImportsService } from './imports/imports.service';
import { Uploads } from './imports/uploads';
import { UrlOwners } from './imports/urls/url-owners';
import { UrlSteps } from './imports/urls/url-steps';
import { UrlsImportRepository } from './imports/urls/urls-import.repository';
import { UrlsImporter } from './imports/urls/urls.importer';
import { UsersBulkV1Controller } from './imports/users/users-bulk.v1.controller';
import { UsersImporter } from './imports/users/users.importer';

@Module({
  imports: [AuditModule, TeamsModule, ClicksModule, DomainsModule, RedirectsModule, UrlsModule],
  controllers: [ImportsController, UsersBulkV1Controller, ExportsController],
  providers: [
    ImportsRepository,
    ImportsService,
    UsersImporter,
    UrlsImportRepository,
    UrlsImporter,
    UrlOwners,
    EventsImporter,
    UrlSteps,
    Uploads,
    ExportsService,
    ClicksImporter,
  ],
})
export class TransferModule {}
