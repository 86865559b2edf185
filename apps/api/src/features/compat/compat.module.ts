import { Module } from '@nestjs/common';
import { SingleClicksModule } from '../analytics/single-clicks/single-clicks.module';
import { StatsModule } from '../analytics/stats/stats.module';
import { DomainsModule } from '../domains/domains.module';
import { TagsModule } from '../urls/tags/tags.module';
import { UrlsModule } from '../urls/urls.module';
import { AuthModule } from '../users/keys/auth.module';
import { CompatService } from './compat.service';
import { NumberedPagesRepository } from './numbered-pages.repository';
import { ShlinkAddresses } from './shlink-addresses';
import { ShlinkUrlsController } from './shlink-urls.controller';
import { ShlinkVisitsController } from './shlink-visits.controller';
import { ShlinkController } from './shlink.controller';
import { YourlsActions } from './yourls-actions';
import { YourlsController } from './yourls.controller';

@Module({
  imports: [AuthModule, DomainsModule, UrlsModule, TagsModule, SingleClicksModule, StatsModule],
  // The last one takes every path under /rest that is left.
  controllers: [YourlsController, ShlinkVisitsController, ShlinkUrlsController, ShlinkController],
  providers: [CompatService, NumberedPagesRepository, ShlinkAddresses, YourlsActions],
})
export class CompatModule {}
