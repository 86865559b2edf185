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
import { EventsImportRepository } from './imports/events/events-import.repository';
import { EventsImporter } from './imports/events/events.importer';
import { ImportsController } from './imports/imports.controller';
import { ImportsRepository } from './imports/imports.repository';
import { ImportsService } from './imports/imports.service';
import { Uploads } from './imports/uploads';
import { OwnerResolver } from './imports/urls/owner-resolver';
import { UrlStorer } from './imports/urls/url-storer';
import { UrlsImportRepository } from './imports/urls/urls-import.repository';
import { UrlsImporter } from './imports/urls/urls.importer';
import { UsersBulkV1Controller } from './imports/users/users-bulk.v1.controller';
import { UsersImportRepository } from './imports/users/users-import.repository';
import { UsersImporter } from './imports/users/users.importer';

@Module({
  imports: [AuditModule, TeamsModule, ClicksModule, DomainsModule, RedirectsModule, UrlsModule],
  controllers: [ImportsController, UsersBulkV1Controller, ExportsController],
  providers: [
    ImportsRepository,
    ImportsService,
    UsersImportRepository,
    UsersImporter,
    UrlsImportRepository,
    UrlsImporter,
    OwnerResolver,
    EventsImportRepository,
    EventsImporter,
    UrlStorer,
    Uploads,
    ExportsService,
    ClicksImporter,
  ],
})
export class TransferModule {}
