import { Module } from '@nestjs/common';
import { Guesses } from '../../platform/rate-limit/guesses';
import { WindowCounter } from '../../platform/rate-limit/window-counter';
import { AuthModule } from '../auth/auth.module';
import { AccountsRepository } from './accounts.repository';
import { OidcAccounts } from './oidc-accounts';
import { OidcController } from './oidc.controller';
import { SessionsRepository } from './sessions.repository';
import { SignInController } from './sign-in.controller';
import { SignInService } from './sign-in.service';

@Module({
  imports: [AuthModule],
  controllers: [SignInController, OidcController],
  providers: [
    AccountsRepository,
    SessionsRepository,
    WindowCounter,
    Guesses,
    SignInService,
    OidcAccounts,
  ],
})
export class SignInModule {}
