import { Injectable } from '@nestjs/common';
import { OneAtATime } from '@waypost/async';
import { ClientError } from '../../platform/errors/client-error';
import { ServiceSettings } from '../../platform/settings/settings';
import { unitOf } from './period-starts';
import type { StatsQuery } from './stats.schemas';

/** More than a year of days. */
const MANY_PERIODS = 400;

/**
 * Answers long ranges one at a time. Ten at once would share turns of the event loop and take every
 * database connection, and redirects need both.
 */
@Injectable()
export class LongRanges {
  private readonly queue = new OneAtATime();

  constructor(private readonly settings: ServiceSettings) {}

  inTurn<T>({ from, to, interval }: StatsQuery, answer: () => Promise<T>): Promise<T> {
    const length = from ? (to ? Date.parse(to) : Date.now()) - Date.parse(from) : 0;
    if (length <= MANY_PERIODS * unitOf(interval).ms) return answer();
    const timesOutAt = performance.now() + this.settings.requestTimeoutSeconds * 1000;
    return this.queue.run(() => {
      // Its client has had a 503 by now, and the queue must not grow without end.
      if (performance.now() > timesOutAt)
        throw new ClientError('unavailable', 'Too many long ranges were asked for at once');
      return answer();
    });
  }
}
