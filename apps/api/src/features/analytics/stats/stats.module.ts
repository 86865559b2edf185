import { Module } from '@nestjs/common';
import { DomainsModule } from '../../domains/domains.module';
import { UrlsModule } from '../../urls/urls.module';
import { QueryLimiter } from './query-limiter';
import { Selections } from './selections';
import { StatsController } from './stats.controller';
import { StatsRepository } from './stats.repository';
import { StatsService } from './stats.service';
import { SummariesJob } from './summaries.job';
import { SummariesRepository } from './summaries.repository';

@Module({
  imports: [DomainsModule, UrlsModule],
  controllers: [StatsController],
  providers: [
    QueryLimiter,
    Selections,
    StatsRepository,
    StatsService,
    SummariesRepository,
    SummariesJob,
  ],
  exports: [Selections, QueryLimiter, StatsService],
})
export class StatsModule {}
