import { Injectable } from '@nestjs/common';
import { RepeatingJob } from '../../../platform/database/repeating-job';
import { ClicksRepository } from './clicks.repository';

/** Keeps the list of days short. */
@Injectable()
export class MergeDaysJob extends RepeatingJob {
  protected readonly intervalMs = 20_000;

  constructor(private readonly clicks: ClicksRepository) {
    super();
  }

  protected work(): Promise<void> {
    return this.clicks.mergeDays();
  }
}
