import { Injectable } from '@nestjs/common';
import { DeadlineError, withDeadline } from '@waypost/async';
import { EventBacklog } from '@waypost/events';
import { ClientError } from '../../platform/errors/client-error';
import { ServiceSettings } from '../../platform/settings/settings';
import { RegroupJob } from './regroup.job';
import { RollUpJob } from './roll-up.job';

/** Brings the figures up to date before they are read. No answer is better than a short one. */
@Injectable()
export class CatchUp {
  constructor(
    private readonly settings: ServiceSettings,
    private readonly backlog: EventBacklog,
    private readonly rollUp: RollUpJob,
    private readonly regroup: RegroupJob,
  ) {}

  /** Waits for links' totals, or for the sums too, or also for those of tags and domains. */
  async on(figures: 'totals' | 'sums' | 'groups'): Promise<void> {
    const waiting = new AbortController();
    const work = async (): Promise<void> => {
      await this.backlog.untilStored(waiting.signal);
      if (figures !== 'totals') await this.rollUp.catchUp();
      if (figures === 'groups') await this.regroup.work();
    };
    // The rest of the request's time is for reading.
    await withDeadline(work(), (this.settings.requestTimeoutSeconds * 1000) / 3).catch(
      (error: unknown) => {
        waiting.abort();
        if (!(error instanceof DeadlineError)) throw error;
        throw new ClientError(
          'unavailable',
          'Some clicks are still being counted; try again shortly',
        );
      },
    );
  }
}
