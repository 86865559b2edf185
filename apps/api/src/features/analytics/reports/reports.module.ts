import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { WindowCounter } from '../../../platform/rate-limit/window-counter';
import { DomainsModule } from '../../domains/domains.module';
import { UrlsModule } from '../../urls/urls.module';
import { AuthModule } from '../../users/keys/auth.module';
import { StatsModule } from '../stats/stats.module';
import { ReportTagsService } from './report-tags.service';
import { ReportRow } from './report.entity';
import { ReportsController } from './reports.controller';
import { ReportsRepository } from './reports.repository';
import { ReportsService } from './reports.service';

@Module({
  imports: [
    TypeOrmModule.forFeature([ReportRow]),
    AuthModule,
    DomainsModule,
    StatsModule,
    UrlsModule,
  ],
  controllers: [ReportsController],
  providers: [ReportsRepository, ReportsService, ReportTagsService, WindowCounter],
  exports: [ReportsService, ReportTagsService],
})
export class ReportsModule {}
