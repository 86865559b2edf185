import { Module } from '@nestjs/common';
import { DomainsModule } from '../../domains/domains.module';
import { AuditModule } from '../../users/audit/audit.module';
import { StatsModule } from '../stats/stats.module';
import { ClickListController } from './click-list.controller';
import { ClickListRepository } from './click-list.repository';
import { ClickListService } from './click-list.service';
import { ClickPresenter } from './click-presenter';
import { FeedRepository } from './feed.repository';
import { FeedService } from './feed.service';
import { RemovalService } from './removal.service';

@Module({
  imports: [AuditModule, DomainsModule, StatsModule],
  controllers: [ClickListController],
  providers: [
    ClickListRepository,
    ClickListService,
    ClickPresenter,
    FeedRepository,
    FeedService,
    RemovalService,
  ],
  exports: [ClickListService],
})
export class SingleClicksModule {}
