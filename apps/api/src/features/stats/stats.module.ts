import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DomainsModule } from '../domains/domains.module';
import { UrlsModule } from '../urls/urls.module';
import { CatchUp } from './catch-up';
import { ClickStats } from './click-stats.entity';
import { LedgerRepository } from './ledger.repository';
import { LongRanges } from './long-ranges';
import { RegroupJob } from './regroup.job';
import { RegroupRepository } from './regroup.repository';
import { RollUpJob } from './roll-up.job';
import { RollUpRepository } from './roll-up.repository';
import { StatsController } from './stats.controller';
import { StatsRepository } from './stats.repository';
import { StatsService } from './stats.service';

@Module({
  imports: [TypeOrmModule.forFeature([ClickStats]), DomainsModule, UrlsModule],
  controllers: [StatsController],
  providers: [
    StatsRepository,
    StatsService,
    LongRanges,
    RollUpRepository,
    RollUpJob,
    LedgerRepository,
    RegroupRepository,
    RegroupJob,
    CatchUp,
  ],
  exports: [CatchUp],
})
export class StatsModule {}
