import type { MetricsSnapshot } from '@waypost/observability/merged-metrics';
import { OperatorError } from '@waypost/settings';
import cluster from 'node:cluster';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ServiceSettings } from '../../platform/settings/settings';
import { Channel } from './channel';
import type { PrimaryApi, Vitals, WorkerApi } from './protocol';

/** Left alone, glibc keeps freed buffers, in a pool for each thread. */
const MALLOC = { MALLOC_ARENA_MAX: '1', MALLOC_MMAP_THRESHOLD_: '131072' };

export type RestartReason = 'crash' | 'unresponsive' | 'reload' | 'max_requests';

export interface WorkerHost {
  settings: ServiceSettings;
  metrics(): Promise<string>;
  onSnapshot(worker: WorkerHandle, snapshot: MetricsSnapshot): void;
  onWorn(worker: WorkerHandle): void;
}

/** After this, a stuck worker's previous figures are shown instead. */
const POLL_WAIT_MS = 1000;

export async function pollAll(workers: WorkerHandle[]): Promise<void> {
  await Promise.race([Promise.all(workers.map((worker) => worker.poll())), sleep(POLL_WAIT_MS)]);
}

/** The primary process's view of one worker. */
export class WorkerHandle {
  state: 'starting' | 'serving' | 'leaving' | 'gone' = 'starting';
  /** Why it is to be replaced, if it is. */
  restartReason: RestartReason | undefined;
  readonly startedAt = Date.now();
  /** What it last said of itself, and when. */
  heartbeat: (Vitals & { at: number }) | undefined;
  readonly ready: Promise<void>;
  /** Resolves with the exit code or signal, once its last message has been read. */
  readonly closed: Promise<number | string>;
  readonly channel: Channel<WorkerApi>;
  private readonly worker = cluster.fork({ ...MALLOC, ...process.env });
  private polling: Promise<void> | undefined;
  private missedBeats = 0;

  /** @param slot the lowest number free, which keeps the `worker` label's values few */
  constructor(
    readonly slot: number,
    private readonly host: WorkerHost,
  ) {
    let started!: () => void;
    let failed!: (error: Error) => void;
    this.ready = new Promise((resolve, reject) => ([started, failed] = [resolve, reject]));
    this.channel = new Channel(this.worker, {
      settings: () => host.settings,
      ready: () => {
        if (this.state === 'starting') this.state = 'serving';
        started();
      },
      ping: () => undefined,
      failed: (explanation) => failed(new OperatorError(explanation)),
      worn: () => host.onWorn(this),
      report: (snapshot) => host.onSnapshot(this, snapshot),
      metrics: () => host.metrics(),
    } satisfies PrimaryApi);
    this.worker.on('error', failed);
    this.closed = new Promise((resolve) => {
      this.worker.process.once('close', (code: number | null, signal: string) => {
        failed(new OperatorError(`A worker ended while starting (${code ?? signal})`));
        resolve(code ?? signal);
      });
    });
  }

  get pid(): number | undefined {
    return this.worker.process.pid;
  }

  /** Fetches its metrics and vitals. It never rejects. */
  poll(): Promise<void> {
    if (this.state === 'starting') return Promise.resolve();
    return (this.polling ??= Promise.all([
      this.channel.call('snapshot'),
      this.channel.call('vitals'),
    ])
      .then(([snapshot, vitals]) => {
        this.heartbeat = { ...vitals, at: Date.now() };
        this.missedBeats = 0;
        if (this.state !== 'gone') this.host.onSnapshot(this, snapshot);
      })
      .catch(() => undefined)
      .finally(() => (this.polling = undefined)));
  }

  /** Counts beats rather than time, so that a machine waking from sleep kills nobody. */
  beat(tolerated: number): void {
    if (this.state === 'starting' || ++this.missedBeats <= tolerated) {
      void this.poll();
      return;
    }
    this.restartReason = 'unresponsive';
    this.signal('SIGKILL');
  }

  retire(): void {
    this.state = 'leaving';
    this.channel.call('retire').catch(() => undefined);
  }

  signal(signal: NodeJS.Signals): void {
    this.worker.process.kill(signal);
  }
}
