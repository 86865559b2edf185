import type { INestApplicationContext } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import type { OnServe } from '@waypost/async';
import { explain } from '@waypost/settings';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { DomainsService } from '../../features/domains/domains.service';
import { ServiceSettings } from '../../platform/settings/settings';
import { connect } from '../database/connect';
import { migrate } from '../database/migrate';
import { LastKnownJob } from './last-known.job';

const RETRY_MS = 1000;

/**
 * Migrates the database, connects to it, and starts the background work. If it is away and links are
 * cached, this resolves at once, and goes on trying for as long as it takes.
 */
export async function startUp(app: INestApplicationContext, log: Logger): Promise<void> {
  const { databaseUrl } = app.get(ServiceSettings);
  const open = async (onWait: (message: string) => void): Promise<void> => {
    const applied = await migrate(databaseUrl, onWait, (message) => log.info(message));
    for (const name of applied) log.info(`Applied migration ${name}`);
    await connect(app);
    await startJobs(app);
  };
  const keepTrying = async (attempt: Promise<void>): Promise<void> => {
    for (let reported = ''; ; attempt = open(() => undefined)) {
      const problem = await attempt.catch(explain);
      if (!problem) return;
      if (problem !== reported) log.error((reported = problem));
      await sleep(RETRY_MS);
    }
  };

  const over = new AbortController();
  await new Promise<void>((resolve, reject) => {
    const serveCache = async (message: string): Promise<void> => {
      // Redis may be starting too.
      for (let tries = 0; !(await app.get(LastKnownJob).recall()); tries++) {
        if (tries === 0) log.warn(message);
        await sleep(RETRY_MS, undefined, { signal: over.signal });
      }
      log.warn('PostgreSQL cannot be reached. Cached links are served until it can');
      void keepTrying(first);
      resolve();
    };
    const first = open((message) => void serveCache(message).catch(reject));
    first.then(resolve, reject);
  }).finally(() => over.abort());
  app.get(DomainsService).checkBaseUrl();
}

const started = new WeakSet<object>();

/** Only a worker calls this, so a command runs no job. If it fails, it can be called again for the rest. */
async function startJobs(app: INestApplicationContext): Promise<void> {
  const providers = app.get(DiscoveryService).getProviders();
  for (const job of providers.map(({ instance }) => instance as Partial<OnServe> | null)) {
    // One provider may also go by several tokens.
    if (!job?.onServe || started.has(job)) continue;
    await job.onServe();
    started.add(job);
  }
}
