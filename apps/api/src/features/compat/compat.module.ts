import { Module } from '@nestjs/common';
import { AuthModule } from '../auth/auth.module';
import { DomainsModule } from '../domains/domains.module';
import { StatsModule } from '../stats/stats.module';
import { TagsModule } from '../tags/tags.module';
import { UrlsModule } from '../urls/urls.module';
import { CompatService } from './compat.service';
import { NumberedPagesRepository } from './numbered-pages.repository';
import { ShlinkPlaces } from './shlink-places';
import { ShlinkUrlsController } from './shlink-urls.controller';
import { ShlinkVisitsController } from './shlink-visits.controller';
import { ShlinkController } from './shlink.controller';
import { YourlsActions } from './yourls-actions';
import { YourlsController } from './yourls.controller';

@Module({
  imports: [AuthModule, DomainsModule, UrlsModule, TagsModule, StatsModule],
  // The last one takes every path under /rest that is left.
  controllers: [YourlsController, ShlinkVisitsController, ShlinkUrlsController, ShlinkController],
  providers: [CompatService, NumberedPagesRepository, ShlinkPlaces, YourlsActions],
})
export class CompatModule {}
