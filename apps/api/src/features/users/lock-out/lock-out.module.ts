import { Module } from '@nestjs/common';
import { ReportsModule } from '../../analytics/reports/reports.module';
import { WebhooksModule } from '../../events/webhooks/webhooks.module';
import { AuthModule } from '../keys/auth.module';
import { SignInModule } from '../sign-in/sign-in.module';
import { LockOutController } from './lock-out.controller';
import { LockOutService } from './lock-out.service';

@Module({
  imports: [AuthModule, ReportsModule, SignInModule, WebhooksModule],
  controllers: [LockOutController],
  providers: [LockOutService],
})
export class LockOutModule {}
