import { Injectable } from '@nestjs/common';
import { DeadlineError, withDeadline } from '@waypost/async';
import { EventBacklog } from '@waypost/events';
import pLimit from 'p-limit';
import { DataSource } from 'typeorm';
import { sqlStateOf } from '../../../platform/database/faults';
import { type Bind, statement } from '../../../platform/database/statement';
import { ClientError } from '../../../platform/errors/client-error';
import { patienceMs, ServiceSettings } from '../../../platform/settings/settings';
import { UpkeepJob } from '../clicks/upkeep.job';

/** Of a worker's 20 connections for requests. Redirects and writes need the rest, and the database's cores. */
const AT_ONCE = 3;
const CANCELLED = '57014';

/** One core, as redirects may need the others. Memory for several at once fits the smallest stack's database. */
export const FOR_TALLIES = `SET LOCAL work_mem = '16MB'; SET LOCAL max_parallel_workers_per_gather = 0`;

/** Runs one statement, within what is left of a question's time. */
export type RunQuery = <Row>(write: (bind: Bind) => string) => Promise<Row[]>;

/** Gives questions about clicks whole figures, a bounded share of the database, and a time limit. */
@Injectable()
export class QueryLimiter {
  private readonly limit = pLimit(AT_ONCE);
  private readonly limitMs: number;

  constructor(
    private readonly settings: ServiceSettings,
    private readonly dataSource: DataSource,
    private readonly backlog: EventBacklog,
    private readonly upkeep: UpkeepJob,
  ) {
    this.limitMs = patienceMs(settings);
  }

  /** Waits for the clicks that are known to be on their way. No answer is better than a short one. */
  async catchUp({ onlyTotals = false } = {}): Promise<void> {
    const waiting = new AbortController();
    const work = async (): Promise<void> => {
      await this.backlog.untilStored(waiting.signal);
      if (!onlyTotals) await this.upkeep.catchUp();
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

  /** @param isFurther for the rest of an answer that has begun, which waits for no more clicks */
  async run<T>(work: (runQuery: RunQuery) => Promise<T>, isFurther = false): Promise<T> {
    const endsAt = performance.now() + this.limitMs;
    if (!isFurther) await this.catchUp();
    return this.limit(() => {
      if (performance.now() > endsAt - this.limitMs / 10)
        throw new ClientError(
          'unavailable',
          'Too many slow questions about clicks were asked at once; try again shortly',
        );
      return work((write) => this.query(write, endsAt));
    });
  }

  private async query<Row>(write: (bind: Bind) => string, endsAt: number): Promise<Row[]> {
    try {
      return await this.dataSource.transaction(async (transaction) => {
        const left = Math.max(1, Math.round(endsAt - performance.now()));
        await transaction.query(`SET LOCAL statement_timeout = ${left}; ${FOR_TALLIES}`);
        return transaction.query<Row[]>(...statement(write));
      });
    } catch (error) {
      if (sqlStateOf(error) !== CANCELLED) throw error;
      throw new ClientError(
        'unavailable',
        `These clicks could not be counted within ${this.limitMs / 1000} s. Ask for a shorter range, or for fewer links`,
      );
    }
  }
}
