import { Module } from '@nestjs/common';
import { WindowCounter } from '../../platform/rate-limit/window-counter';
import { AuthModule } from '../auth/auth.module';
import { DomainsModule } from '../domains/domains.module';
import { StatsModule } from '../stats/stats.module';
import { UrlsModule } from '../urls/urls.module';
import { ReportsController } from './reports.controller';
import { ReportsRepository } from './reports.repository';
import { ReportsService } from './reports.service';

@Module({
  imports: [AuthModule, DomainsModule, StatsModule, UrlsModule],
  controllers: [ReportsController],
  providers: [ReportsRepository, ReportsService, WindowCounter],
})
export class ReportsModule {}
