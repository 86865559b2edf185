import { Module } from '@nestjs/common';
import { OperatorError } from '@waypost/settings';
import { Countries } from '@waypost/visitors';
import { Guesses } from '../../platform/rate-limit/guesses';
import { WindowCounter } from '../../platform/rate-limit/window-counter';
import { ServiceSettings } from '../../platform/settings/settings';
import { ClicksModule } from '../analytics/clicks/clicks.module';
import { DomainsModule } from '../domains/domains.module';
import { UrlsModule } from '../urls/urls.module';
import { ClickRecorder } from './click-recorder';
import { LinkGate } from './link-gate';
import { PasswordGate } from './password-gate';
import { ProxyWatch } from './proxy-watch';
import { RedirectsHandler } from './redirects.handler';
import { Refusals } from './refusals';
import { TargetFinder } from './target-finder';
import { VisitLimits } from './visit-limits';
import { VisitTicketsRepository } from './visit-tickets.repository';

function openCountries({ geoipDatabase }: ServiceSettings): Countries {
  try {
    return new Countries(geoipDatabase);
  } catch (error) {
    const { syscall, code } = error as NodeJS.ErrnoException;
    throw new OperatorError(
      `GEOIP_DATABASE ${syscall ? `cannot be read (${String(code)})` : 'is not an .mmdb file; unpack it if it is compressed'}`,
    );
  }
}

@Module({
  imports: [ClicksModule, DomainsModule, UrlsModule],
  providers: [
    RedirectsHandler,
    TargetFinder,
    Refusals,
    LinkGate,
    PasswordGate,
    Guesses,
    WindowCounter,
    VisitLimits,
    VisitTicketsRepository,
    ClickRecorder,
    ProxyWatch,
    { provide: Countries, inject: [ServiceSettings], useFactory: openCountries },
  ],
  exports: [RedirectsHandler, Countries, ProxyWatch],
})
export class RedirectsModule {}
