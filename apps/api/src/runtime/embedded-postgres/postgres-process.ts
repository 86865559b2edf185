import { OperatorError } from '@waypost/settings';
import { type ChildProcess, spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DataFolder } from './data-folder';
import { commandAs, type Identity } from './identity';

const POLL_MS = 20;
const PREDECESSOR_WAIT_MS = 30_000;
const PREDECESSOR_STILL_THERE = /is still in use|already exists/;

const CONFIGURATION = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  'max_connections=400',
  'max_wal_size=2GB',
  // Only the server's own troubles: a client's error would quote that client's data.
  'log_min_messages=log',
  'log_min_error_statement=panic',
  'log_checkpoints=off',
];

/** One PostgreSQL server on loopback, which does not outlive this process. */
export class PostgresProcess {
  private child: ChildProcess | undefined;
  /** Resolves when the server that was started last has gone. */
  exited: Promise<void> = Promise.resolve();

  constructor(
    private readonly folder: DataFolder,
    private readonly binaries: string,
    private readonly identity: Identity,
    readonly port: number,
  ) {}

  async start(): Promise<void> {
    const giveUpAt = Date.now() + PREDECESSOR_WAIT_MS;
    for (;;) {
      this.dismissPredecessor();
      const child = this.launch();
      while (this.child === child) {
        const postmaster = this.folder.postmaster();
        if (postmaster?.ready && postmaster.pid === child.pid) return;
        await sleep(POLL_MS);
      }
      const lines = fs.readFileSync(this.folder.log, 'utf8').trim().split('\n');
      const cause = lines.findLast((line) => /FATAL|PANIC/.test(line)) ?? lines.at(-1) ?? '';
      if (!PREDECESSOR_STILL_THERE.test(cause) || Date.now() > giveUpAt) {
        throw new OperatorError(
          `The embedded database did not start: ${cause || 'it could log no reason'}`,
        );
      }
      await sleep(POLL_MS * 5);
    }
  }

  /** SIGINT is PostgreSQL's fast, clean shutdown. */
  stop(): Promise<void> {
    this.child?.kill('SIGINT');
    return this.exited;
  }

  private launch(): ChildProcess {
    const command = [join(this.binaries, 'postgres'), '-D', this.folder.cluster];
    command.push(...[`port=${this.port}`, ...CONFIGURATION].flatMap((line) => ['-c', line]));
    if (fs.existsSync(this.folder.log)) fs.renameSync(this.folder.log, `${this.folder.log}.1`);
    const log = fs.openSync(this.folder.log, 'a', 0o600);
    // Detached, or Ctrl-C would stop the database before the last events reach it.
    const child = spawn(...commandAs(this.identity, command), {
      ...this.identity.spawnAs,
      cwd: '/',
      env: { PATH: process.env.PATH, LC_ALL: 'C' },
      detached: true,
      stdio: ['ignore', log, log],
    });
    fs.closeSync(log);
    // Its input closes when this process dies, even by `kill -9`.
    const watchdog = spawn('sh', ['-c', `read _; kill -INT ${String(child.pid)}`], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    this.child = child;
    this.exited = new Promise((resolve) => {
      child.once('error', (error) => fs.appendFileSync(this.folder.log, error.message));
      child.once('close', () => {
        watchdog.kill('SIGKILL');
        this.child = undefined;
        resolve();
      });
    });
    return child;
  }

  /** Stops a server left by an earlier run, or removes the claim of one that is long gone. */
  private dismissPredecessor(): void {
    const pid = this.folder.postmaster()?.pid;
    if (pid === undefined || process.platform !== 'linux') return;
    try {
      const args = fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0');
      const served = args.includes('-D') ? args[args.indexOf('-D') + 1] : undefined;
      if (served && fs.realpathSync(served) === fs.realpathSync(this.folder.cluster)) {
        process.kill(pid, 'SIGINT');
      } else if (!args[0]?.includes('postgres')) {
        // A zombie, or a stranger with the same id, which PostgreSQL would take for a server.
        fs.rmSync(this.folder.pidFile, { force: true });
      }
    } catch {
      // No such process: PostgreSQL replaces the file by itself.
    }
  }
}
