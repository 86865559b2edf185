import { Module } from '@nestjs/common';
import { TerminusModule } from '@nestjs/terminus';
import { PrometheusModule } from '@willsoto/nestjs-prometheus';
import { DatabaseHealth } from './database-health';
import { HealthController } from './health.controller';
import { MetricsController } from './metrics.controller';

@Module({
  imports: [
    // DatabaseWatch logs an outage once; Terminus would log it at every check.
    TerminusModule.forRoot({ logger: false }),
    PrometheusModule.register({ controller: MetricsController }),
  ],
  controllers: [HealthController],
  providers: [DatabaseHealth],
  exports: [DatabaseHealth],
})
export class OperationsModule {}
