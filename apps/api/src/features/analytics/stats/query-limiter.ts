import { Injectable } from '@nestjs/common';
import { DeadlineError, withDeadline } from '@waypost/async';
import { EventBacklog } from '@waypost/events';
import pLimit from 'p-limit';
import { DataSource } from 'typeorm';
import { sqlStateOf } from '../../../platform/database/faults';
import { type Bind, statement } from '../../../platform/database/statement';
import { ClientError } from '../../../platform/errors/client-error';
import { patienceMs, ServiceSettings } from '../../../platform/settings/settings';

/** Of a worker's 20 connections for requests. Redirects and writes need the rest, and the database's cores. */
const AT_ONCE = 3;
const CANCELLED = '57014';

/** One core, as redirects may need the others. Memory for several at once fits the smallest stack's database. */
export const FOR_TALLIES = `SET LOCAL work_mem = '16MB'; SET LOCAL max_parallel_workers_per_gather = 0`;

/**
 * Runs one statement, within what is left of a question's time.
 * @param setUp SQL for the start of its transaction
 */
export type RunQuery = <Row>(write: (bind: Bind) => string, setUp?: string) => Promise<Row[]>;

interface Options {
  /** For the rest of an answer that has begun, which waits for no more clicks. */
  isFurther?: boolean;
  /** For a report's readers, who all share one place. */
  isOutsider?: boolean;
}

/** Gives questions about clicks whole figures, a bounded share of the database, and a time limit. */
@Injectable()
export class QueryLimiter {
  private readonly limit = pLimit(AT_ONCE);
  private readonly outsiders = pLimit(1);
  /** By their statements. One that has begun is not shared, as it would miss the latest clicks. */
  private readonly waiting = new Map<string, Promise<unknown[]>>();
  private readonly limitMs: number;

  constructor(
    private readonly settings: ServiceSettings,
    private readonly dataSource: DataSource,
    private readonly backlog: EventBacklog,
  ) {
    this.limitMs = patienceMs(settings);
  }

  /** Waits for the clicks that are known to be on their way. No answer is better than a short one. */
  async catchUp(): Promise<void> {
    const waiting = new AbortController();
    // The rest of the request's time is for reading.
    await withDeadline(
      this.backlog.untilStored(waiting.signal),
      (this.settings.requestTimeoutSeconds * 1000) / 3,
    ).catch((error: unknown) => {
      waiting.abort();
      if (!(error instanceof DeadlineError)) throw error;
      throw new ClientError(
        'unavailable',
        'Some clicks are still being counted; try again shortly',
      );
    });
  }

  async run<T>(
    work: (runQuery: RunQuery) => Promise<T>,
    { isFurther, isOutsider }: Options = {},
  ): Promise<T> {
    const endsAt = performance.now() + this.limitMs;
    if (!isFurther) await this.catchUp();
    return work(<Row>(write: (bind: Bind) => string, setUp = '') => {
      const question = statement(write);
      const key = JSON.stringify(question);
      const ask = () =>
        this.limit(() => {
          this.waiting.delete(key);
          return this.query(question, setUp, endsAt);
        });
      const answer = this.waiting.get(key) ?? (isOutsider ? this.outsiders(ask) : ask());
      this.waiting.set(key, answer);
      return answer as Promise<Row[]>;
    });
  }

  private async query(
    question: [string, unknown[]],
    setUp: string,
    endsAt: number,
  ): Promise<unknown[]> {
    if (performance.now() > endsAt - this.limitMs / 10)
      throw new ClientError(
        'unavailable',
        'Too many slow questions about clicks were asked at once; try again shortly',
      );
    try {
      return await this.dataSource.transaction(async (transaction) => {
        const left = Math.max(1, Math.round(endsAt - performance.now()));
        await transaction.query(`SET LOCAL statement_timeout = ${left}; ${FOR_TALLIES}; ${setUp}`);
        return transaction.query<unknown[]>(...question);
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
