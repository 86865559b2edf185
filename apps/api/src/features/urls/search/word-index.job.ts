import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { RepeatingJob } from '../../../platform/database/repeating-job';

/**
 * New words wait in a list, which every search reads through, until they are sorted into the index.
 * PostgreSQL would leave that to whichever writer fills the list.
 */
@Injectable()
export class WordIndexJob extends RepeatingJob {
  protected readonly intervalMs = 500;

  constructor(private readonly dataSource: DataSource) {
    super();
  }

  protected async work(): Promise<void> {
    await this.dataSource.query(
      `SELECT gin_clean_pending_list('urls_by_pieces') WHERE NOT pg_is_in_recovery()`,
    );
  }
}
