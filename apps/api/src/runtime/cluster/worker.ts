import type { INestApplication } from '@nestjs/common';
import { CacheService, RedisConnection } from '@waypost/cache';
import { EventWriter } from '@waypost/events';
import { createLogger } from '@waypost/observability/logger';
import { explain } from '@waypost/settings';
import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { register } from 'prom-client';
import { StatusService } from '../../features/operations/status/status.service';
import { KeysService } from '../../features/users/keys/keys.service';
import { ServiceSettings } from '../../platform/settings/settings';
import { createApp } from '../create-app';
import { DatabaseWatch } from '../database/database-watch';
import { HttpServer } from '../http/http-server';
import { Channel, type Peer } from './channel';
import { type PrimaryApi, stopDeadlinesMs, type Vitals, type WorkerApi } from './protocol';
import { startUp } from './start-up';

/** The life of one serving process. */
export async function runWorker(): Promise<void> {
  // A terminal sends these to every process; the primary decides what they mean.
  for (const signal of ['SIGINT', 'SIGHUP', 'SIGTTIN', 'SIGTTOU'])
    process.on(signal, () => undefined);

  const api = {};
  const primary = new Channel<PrimaryApi>(process as Peer, api);
  try {
    const settings = await primary.call('settings');
    const log = await createLogger(settings.log);
    const app = await createApp(settings, log, { render: () => primary.call('metrics') });
    await startUp(app, log);
    const stop = stopper(app, primary, log);
    Object.assign(api, {
      snapshot: () => register.getMetricsAsJSON(),
      vitals: () => vitalsOf(app),
      check: () => app.get(StatusService).check(),
      setSoleProcess: (sole) => app.get(CacheService).setSoleProcess(sole),
      createFirstKey: async () =>
        app.get(DatabaseWatch).up ? app.get(KeysService).createFirstKey() : undefined,
      retire: () => stop.finish(settings.requestTimeoutSeconds * 1000),
    } satisfies WorkerApi);
    process.on('SIGTERM', stop.inTime);

    await app.get(HttpServer).listen();
    reportWear(app.get(HttpServer), settings, primary);
    await primary.call('ready');
  } catch (error) {
    await primary.call('failed', explain(error)).finally(() => process.exit(1));
  }
}

function vitalsOf(app: INestApplication): Vitals {
  const { configured, session } = app.get(RedisConnection);
  return {
    requests: app.get(HttpServer).received,
    memory_bytes: process.memoryUsage.rss(),
    waiting: app.get(EventWriter).unwritten,
    postgres: app.get(DatabaseWatch).up ? 'up' : 'down',
    redis: !configured ? 'none' : session ? 'up' : 'down',
  };
}

function stopper(app: INestApplication, primary: Channel<PrimaryApi>, log: Logger) {
  const events = app.get(EventWriter);
  const deadlines = stopDeadlinesMs(app.get(ServiceSettings));
  let finishing: Promise<void> | undefined;
  const finish = (patienceMs: number, letIn?: () => Promise<void>): void => {
    finishing ??= (async () => {
      await app.get(HttpServer).close(patienceMs, letIn);
      // What the journal holds need not wait for an outage to end.
      while (app.get(DatabaseWatch).up ? events.unwritten > 0 : events.inMemory > 0)
        await Promise.race([events.flush(), sleep(100)]);
      if (events.unwritten > 0)
        log.warn(`${events.unwritten} events stay in the journal, for the next worker`);
      await primary.call('report', await register.getMetricsAsJSON());
      // Sends the last spans and closes the pools, which a dead peer must not hold up.
      await Promise.race([app.close(), sleep(700)]);
      process.exit(0);
    })();
  };
  const ping = (): Promise<void> => primary.call('ping').catch(() => undefined);
  const inTime = (): void => {
    // Twice, so that both processes have had a whole turn of their event loops.
    finish(deadlines.requests, () => ping().then(ping));
    setTimeout(() => {
      const { unwritten, inMemory } = events;
      if (unwritten > inMemory)
        log.warn(`${unwritten - inMemory} events stay in the journal, for the next worker`);
      if (unwritten > 0 && inMemory === 0) process.exit(0);
      log.error(`Out of time to stop; ${inMemory} events were not stored`);
      process.exit(1);
    }, deadlines.events);
  };
  return { finish, inTime };
}

function reportWear(server: HttpServer, settings: ServiceSettings, primary: Channel<PrimaryApi>) {
  if (settings.maxRequests === 0) return;
  // The jitter keeps workers that started together from being replaced together.
  const limit = settings.maxRequests + randomInt(settings.maxRequestsJitter + 1);
  const timer = setInterval(() => {
    if (server.received < limit) return;
    clearInterval(timer);
    void primary.call('worn');
  }, 100);
}
