import { Injectable } from '@nestjs/common';
import { Invalidator } from '@waypost/cache';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import type { EntityManager } from 'typeorm';
import { ClientError } from '../errors/client-error';
import { patienceMs, ServiceSettings } from '../settings/settings';
import { sqlStateOf } from './faults';
import { keepingAlive, LOCK_NOT_AVAILABLE } from './lock';

/** Half of a worker's connections for requests, so that visitors, probes and readers always get one. */
const AT_ONCE = 10;
/** Well under the second after which PostgreSQL ends one side of a deadlock. */
const LOCK_WAIT_MS = 250;
const LOCKED = [LOCK_NOT_AVAILABLE, '40P01'];

/**
 * Transactions for changes that may meet an import, which holds its links for many seconds. One that
 * has to wait gives up its locks and its connection, and starts again. So it can neither deadlock
 * with the import nor keep others waiting. The cache has dropped what it changed when it returns.
 */
@Injectable()
export class WriteTransactions {
  private readonly limit = pLimit(AT_ONCE);

  constructor(
    private readonly settings: ServiceSettings,
    private readonly invalidator: Invalidator,
  ) {}

  /** `work` may run several times, and must not call this again. */
  async run<T>(work: (transaction: EntityManager) => Promise<T>): Promise<T> {
    const giveUpAt = performance.now() + patienceMs(this.settings);
    const attempt = async (transaction: EntityManager): Promise<T> => {
      await transaction.query(`SET LOCAL lock_timeout = ${LOCK_WAIT_MS}`);
      return keepingAlive(transaction, () => work(transaction));
    };
    do {
      try {
        return await this.limit(() => this.invalidator.commit(attempt));
      } catch (error) {
        if (!LOCKED.includes(sqlStateOf(error))) throw error;
        // Or two that wait for each other would start again together.
        await sleep(Math.random() * 50);
      }
    } while (performance.now() < giveUpAt);
    throw new ClientError(
      'unavailable',
      'An import or another long change is holding this; try again when it has ended',
    );
  }
}
