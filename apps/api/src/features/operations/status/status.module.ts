import { Module } from '@nestjs/common';
import { makeGaugeProvider } from '@willsoto/nestjs-prometheus';
import { ClicksModule } from '../../analytics/clicks/clicks.module';
import { CertificatesModule } from '../../domains/certificates/certificates.module';
import { WebhooksModule } from '../../events/webhooks/webhooks.module';
import { RedirectsModule } from '../../redirects/redirects.module';
import { OperationsModule } from '../operations.module';
import { StatusController } from './status.controller';
import { StatusService } from './status.service';
import { WarningsJob } from './warnings.job';

@Module({
  imports: [CertificatesModule, ClicksModule, OperationsModule, RedirectsModule, WebhooksModule],
  controllers: [StatusController],
  providers: [
    StatusService,
    WarningsJob,
    makeGaugeProvider({
      name: 'status_warning',
      help: '1 while a check warns',
      labelNames: ['check'],
    }),
  ],
})
export class StatusModule {}
