import { explain } from '@waypost/settings';
import cluster from 'node:cluster';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import type { Logger } from 'pino';
import type { ServiceSettings } from '../../platform/settings/settings';
import { ClusterMetrics } from './cluster-metrics';
import { stopDeadlinesMs } from './protocol';
import { type RestartReason, WorkerHandle } from './worker-handle';

export const MAX_WORKERS = 64;
const LONGEST_RETRY_MS = 5000;
/** Left alone, V8 sizes its heap by the machine's memory and lets garbage triple it. With less, collecting slows redirects. */
const HEAP_FLAGS = ['--max-semi-space-size=16', '--heap-growing-percent=60'];
/** Little survives a request, so helper threads cost more than they save. */
const SCAVENGE_FLAG = '--no-parallel-scavenge';
/** The same for this process, where polling the workers makes garbage. V8 reads these as it runs. */
const OWN_HEAP_FLAGS = ['--semi-space-growth-factor=1', '--heap-growing-percent=30'];

/** Keeps the wanted number of workers serving. A replacement is ready before its elder leaves. */
export class Supervisor {
  workers: WorkerHandle[] = [];
  wanted: number;
  /** Why the latest attempt to start a worker failed, if it did. */
  startProblem: string | undefined;
  private stopping = false;
  private reconciling = Promise.resolve();
  private readonly metrics = new ClusterMetrics();

  /** @param ownsDatabase whether no other replica can be using the database */
  constructor(
    private readonly settings: ServiceSettings,
    private readonly ownsDatabase: boolean,
    private readonly log: Logger,
  ) {
    this.wanted = settings.workers;
    for (const flag of OWN_HEAP_FLAGS) setFlagsFromString(flag);
    // Dealing connections out keeps workers even, but lets a crowd in at a quarter of the speed.
    if (settings.workers === 1) cluster.schedulingPolicy = cluster.SCHED_NONE;
    cluster.setupPrimary({ execArgv: [...HEAP_FLAGS, SCAVENGE_FLAG, ...process.execArgv] });
    const tolerated = Math.max(settings.requestTimeoutSeconds, 5);
    setInterval(() => this.workers.forEach((worker) => worker.beat(tolerated)), 1000).unref();
  }

  /** Resolves once all workers serve, with the administrator's key if one had to be made. */
  async start(): Promise<string | undefined> {
    const started = (async () => {
      // One first, so that a fault common to all is reported once.
      const first = await this.startWorker();
      await Promise.all(Array.from({ length: this.wanted - 1 }, () => this.startWorker()));
      await this.setSoleWorker(true);
      return first.channel.call('createFirstKey');
    })();
    this.reconciling = started.then(
      () => undefined,
      () => void (this.stopping = true),
    );
    return started;
  }

  reload(): void {
    this.log.info('Replacing every worker');
    for (const worker of this.workers) this.replace(worker, 'reload');
  }

  resize(change: number): void {
    this.wanted = Math.min(Math.max(this.wanted + change, 1), MAX_WORKERS);
    this.log.info(`Workers wanted: ${this.wanted}`);
    this.reconcileSoon();
  }

  /** Resolves once the workers are as they were last asked to be. */
  settled(): Promise<void> {
    return this.reconciling;
  }

  /** False if a worker could not finish its work. */
  async stop(): Promise<boolean> {
    this.stopping = true;
    const workers = [...this.workers];
    const clean = workers.map(
      async ({ state, closed }) => (await closed) === 0 || state === 'starting',
    );
    for (const worker of workers) worker.signal('SIGTERM');
    const { kill } = stopDeadlinesMs(this.settings);
    const timer = setTimeout(() => workers.forEach((w) => w.signal('SIGKILL')), kill);
    return (await Promise.all(clean).finally(() => clearTimeout(timer))).every(Boolean);
  }

  private replace(worker: WorkerHandle, reason: RestartReason): void {
    worker.restartReason ??= reason;
    this.reconcileSoon();
  }

  private reconcileSoon(): void {
    this.reconciling = this.reconciling.then(() => this.reconcile());
  }

  private async reconcile(): Promise<void> {
    for (let failures = 0; !this.stopping;) {
      const serving = this.workers.filter((worker) => worker.state === 'serving');
      const outdated = serving.find((worker) => worker.restartReason);
      if (serving.length > this.wanted) {
        if (outdated?.restartReason) this.metrics.countRestart(outdated.restartReason);
        (outdated ?? serving.at(-1))?.retire();
      } else if (serving.length < this.wanted || outdated) {
        this.startProblem = undefined;
        await this.startWorker().catch(async (error: unknown) => {
          this.startProblem = `A worker did not start: ${explain(error)}`;
          if (!this.stopping) this.log.error(this.startProblem);
          await sleep(Math.min(250 * 2 ** failures++, LONGEST_RETRY_MS));
        });
      } else {
        return this.setSoleWorker(true);
      }
    }
  }

  private async startWorker(): Promise<WorkerHandle> {
    await this.setSoleWorker(false);
    if (this.stopping) throw new Error('Stopping');
    let slot = 1;
    while (this.workers.some((worker) => worker.slot === slot)) slot++;
    const worker = new WorkerHandle(slot, {
      settings: this.settings,
      metrics: () => this.metrics.collect(this.workers),
      onSnapshot: (from, snapshot) => this.metrics.update(String(from.slot), snapshot),
      onWorn: (worn) => this.replace(worn, 'max_requests'),
    });
    this.workers.push(worker);
    void worker.closed.then((ending) => this.forget(worker, ending));
    await worker.ready;
    return worker;
  }

  private forget(worker: WorkerHandle, ending: number | string): void {
    if (worker.state === 'serving' && !this.stopping) {
      const reason = worker.restartReason === 'unresponsive' ? 'unresponsive' : 'crash';
      this.log.error({ worker: worker.pid, reason }, `A worker ended (${ending}); replacing it`);
      this.metrics.countRestart(reason);
    }
    const wasStarting = worker.state === 'starting';
    worker.state = 'gone';
    this.workers = this.workers.filter((other) => other !== worker);
    this.metrics.retire(String(worker.slot));
    if (!wasStarting) this.reconcileSoon();
  }

  /** A lone worker may cache in its own memory, and must stop doing so before it gets company. */
  private async setSoleWorker(sole: boolean): Promise<void> {
    const [only, ...others] = this.workers;
    if (!this.ownsDatabase || only?.state !== 'serving' || others.length > 0) return;
    await only.channel.call('setSoleProcess', sole).catch(() => undefined);
  }
}
