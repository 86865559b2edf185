import { OperatorError } from '@waypost/settings';
import { VERSION } from '../../platform/version';
import { pollAll, type WorkerHandle } from '../cluster/worker-handle';

export type Status = Awaited<ReturnType<typeof statusOf>>;

/** Each worker has seen its own visits, so the one with a warning speaks for all. */
export async function checkAll(workers: WorkerHandle[]): Promise<object> {
  const serving = workers.filter(({ state }) => state === 'serving');
  const all = await Promise.all(serving.map(({ channel }) => channel.call('check')));
  const worst = all.find(({ state }) => state === 'warning') ?? all[0];
  if (!worst) throw new OperatorError('No worker is serving. The log says why.');
  return worst;
}

export async function statusOf(workers: WorkerHandle[]) {
  await pollAll(workers);
  const beats = workers.flatMap(({ heartbeat }) => heartbeat ?? []);
  const storeState = (store: 'postgres' | 'redis') =>
    beats.some((beat) => beat[store] === 'down') ? 'down' : (beats[0]?.[store] ?? 'unknown');
  return {
    version: VERSION,
    pid: process.pid,
    uptime_seconds: Math.floor(process.uptime()),
    stores: { postgres: storeState('postgres'), redis: storeState('redis') },
    clicks_waiting: beats.reduce((sum, { waiting }) => sum + waiting, 0),
    workers: workers.map(({ pid, state, startedAt, heartbeat }) => ({
      pid,
      state,
      age_seconds: Math.floor((Date.now() - startedAt) / 1000),
      requests: heartbeat?.requests ?? 0,
      memory_bytes: heartbeat?.memory_bytes ?? null,
      last_heartbeat: heartbeat ? new Date(heartbeat.at).toISOString() : null,
    })),
  };
}
