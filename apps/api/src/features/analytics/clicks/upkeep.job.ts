import { Injectable } from '@nestjs/common';
import { RepeatingJob } from '../../../platform/database/repeating-job';
import { ClicksRepository } from './clicks.repository';

/** Keeps the list of days short, and a partition ready for the next clicks. */
@Injectable()
export class UpkeepJob extends RepeatingJob {
  protected readonly intervalMs = 20_000;

  constructor(private readonly clicks: ClicksRepository) {
    super();
  }

  protected async work(): Promise<void> {
    await this.clicks.addPartitionsAhead();
    await this.clicks.mergeDays();
  }
}
