import { Injectable } from '@nestjs/common';
import { OneAtATime } from '@waypost/async';
import { DataSource } from 'typeorm';
import { keepingAlive, lock } from './lock';

/** Lets a check and the write that relies on it be one step, across all replicas. */
@Injectable()
export class Turns {
  /** One waits at a time, or those waiting could take every connection that the work needs. */
  private readonly queue = new OneAtATime();

  constructor(private readonly dataSource: DataSource) {}

  /** Runs `work` while no other work of that name runs. It must not take another turn. */
  take<T>(name: string, work: () => Promise<T>): Promise<T> {
    return this.queue.run(() =>
      this.dataSource.transaction(async (transaction) => {
        await lock(transaction, name);
        return keepingAlive(transaction, work);
      }),
    );
  }
}
