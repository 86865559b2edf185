import { Module } from '@nestjs/common';
import { DomainsModule } from '../../domains/domains.module';
import { UrlsModule } from '../../urls/urls.module';
import { AuditModule } from '../../users/audit/audit.module';
import { ClicksModule } from '../clicks/clicks.module';
import { ClickListController } from './click-list.controller';
import { ClickListRepository } from './click-list.repository';
import { ClickListService } from './click-list.service';
import { QueryLimiter } from './query-limiter';
import { Selections } from './selections';
import { StatsController } from './stats.controller';
import { StatsRepository } from './stats.repository';
import { StatsService } from './stats.service';
import { SummariesJob } from './summaries.job';
import { SummariesRepository } from './summaries.repository';

@Module({
  imports: [AuditModule, ClicksModule, DomainsModule, UrlsModule],
  controllers: [StatsController, ClickListController],
  providers: [
    QueryLimiter,
    Selections,
    StatsRepository,
    StatsService,
    ClickListRepository,
    ClickListService,
    SummariesRepository,
    SummariesJob,
  ],
  exports: [ClickListService, QueryLimiter, StatsService],
})
export class StatsModule {}
