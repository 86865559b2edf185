import { lockFolder } from '@waypost/async';
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  closeSync,
  mkdtempSync,
  openSync,
  readdirSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { Pool } from 'pg';
import { DataFolder } from '../apps/api/src/runtime/embedded-postgres/data-folder';
import { createPostgres } from '../apps/api/src/runtime/embedded-postgres/embedded-postgres';
import type { PostgresProcess } from '../apps/api/src/runtime/embedded-postgres/postgres-process';
import { claimPort } from '../apps/api/src/runtime/http/claim-port';
import { childrenOf, cpuSecondsOf } from '../test/support/processes';
import { until as waitUntil } from '../test/support/until';
import { Service } from './service';

const BARE_SERVER = `
  require('node:http').createServer((request, response) => {
    response.writeHead(302, { Location: 'https://example.com/', 'Content-Length': '0' });
    response.end();
  }).listen({ host: '127.0.0.1', port: process.argv[1], backlog: 4096 })`;

/** Takes a webhook's deliveries, and throws them away. */
const RECEIVER = `
  require('node:http').createServer((request, response) => {
    request.resume().on('end', () => response.writeHead(204).end());
  }).listen(process.argv[1], '127.0.0.1')`;

/** Accepts spans over OTLP gRPC, and throws them away. */
const COLLECTOR = `
  const grpc = require('@grpc/grpc-js');
  const server = new grpc.Server();
  const path = '/opentelemetry.proto.collector.trace.v1.TraceService/Export';
  server.register(path, (_, done) => done(null, Buffer.alloc(0)), (x) => x, (x) => x, 'unary');
  server.bindAsync('127.0.0.1:' + process.argv[1], grpc.ServerCredentials.createInsecure(), () => {})`;

/** Patient with large loads, and quick to look again, as some waits are measured. */
export async function until(check: () => Promise<boolean>, pauseMs = 5): Promise<void> {
  await waitUntil(check, 300_000, pauseMs);
}

async function redirecting(port: number): Promise<string> {
  const url = `http://127.0.0.1:${port}`;
  await until(async () => (await fetch(url, { redirect: 'manual' })).status === 302);
  return url;
}

/** PostgreSQL, Redis and the servers under test. */
export class Rig {
  redis!: ChildProcess;
  private readonly children: ChildProcess[] = [];
  private readonly pool: Pool;
  private readonly log: string;
  private key = '';
  private rival: Rig | undefined;

  private constructor(
    readonly folder: DataFolder,
    readonly postgres: PostgresProcess,
    readonly redisPort: number,
    readonly build: string,
    private readonly binaries: string | undefined,
  ) {
    this.pool = new Pool({ connectionString: folder.url(postgres.port) }).on(
      'error',
      () => undefined,
    );
    this.log = join(folder.root, 'requests.log');
  }

  /**
   * @param binaries the folder of PostgreSQL's programs, if not the embedded ones
   * @param build the folder of the Waypost to measure
   */
  static async start(binaries?: string, build = join(__dirname, '..')): Promise<Rig> {
    const folder = new DataFolder(mkdtempSync(join(tmpdir(), 'waypost-bench-')));
    chmodSync(folder.root, 0o711);
    // So that a command joins this PostgreSQL, as it would a running server's.
    lockFolder(folder.root);
    const postgres = await createPostgres(folder, binaries);
    await postgres.start();
    const rig = new Rig(folder, postgres, await claimPort('127.0.0.1', 0), build, binaries);
    rig.redis = rig.spawn('redis-server', [
      '--port',
      String(rig.redisPort),
      '--bind',
      '127.0.0.1',
      '--save',
      '',
      '--maxmemory',
      '128mb',
      '--maxmemory-policy',
      'allkeys-lfu',
    ]);
    return rig;
  }

  /** Another build, on stores of its own. It stops with this rig. */
  async startRival(build: string): Promise<Rig> {
    return (this.rival = await Rig.start(this.binaries, build));
  }

  spawn(program: string, args: string[]): ChildProcess {
    const child = spawn(program, args, { stdio: 'ignore' });
    this.children.push(child);
    return child;
  }

  async startBare(): Promise<string> {
    const port = await claimPort('127.0.0.1', 0);
    this.spawn(process.execPath, ['-e', BARE_SERVER, String(port)]);
    return redirecting(port);
  }

  /** The limit: a redirect with no look-up, no log and no count. */
  async startNginx(): Promise<string> {
    const port = await claimPort('127.0.0.1', 0);
    const file = join(this.folder.root, 'nginx.conf');
    writeFileSync(
      file,
      `daemon off; pid nginx.pid; events { worker_connections 4096; }
       http { access_log off; keepalive_requests 1000000000;
         ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path nginx;`).join(' ')}
         server { listen 127.0.0.1:${port}; return 302 https://example.com/; } }`,
    );
    this.spawn('nginx', ['-p', this.folder.root, '-e', 'stderr', '-c', file]);
    return redirecting(port);
  }

  /** CPU time of every PostgreSQL process so far, of those that have ended too. */
  postgresSeconds(): number {
    const pid = this.folder.postmaster()?.pid ?? 0;
    return [pid, ...childrenOf(pid)].reduce((sum, each) => sum + cpuSecondsOf(each), 0);
  }

  async startSink(kind: 'spans' | 'webhooks'): Promise<string> {
    const port = await claimPort('127.0.0.1', 0);
    this.spawn(process.execPath, ['-e', kind === 'spans' ? COLLECTOR : RECEIVER, String(port)]);
    return `http://127.0.0.1:${port}`;
  }

  /** One worker with everything on. The rate limiter counts, but never refuses. */
  async startService(settings: Record<string, string> = {}, build = this.build): Promise<Service> {
    const port = await claimPort('127.0.0.1', 0);
    const log = openSync(this.log, 'a');
    const child = spawn(process.execPath, [join(build, 'bin/waypost.js')], {
      cwd: this.folder.root,
      stdio: ['ignore', log, 'pipe'],
      env: {
        NODE_OPTIONS: process.env.NODE_OPTIONS,
        PORT: String(port),
        DATABASE_URL: this.folder.url(this.postgres.port),
        REDIS_URL: `redis://127.0.0.1:${this.redisPort}`,
        RATE_LIMIT: '1000000000',
        BACKUP_KEEP: '0',
        ...settings,
      },
    });
    closeSync(log);
    this.children.push(child);
    let banner = '';
    child.stderr?.on('data', (text: Buffer) => (banner += text.toString()));
    await until(() => Promise.resolve(banner.includes('curl ') || child.exitCode !== null));
    if (child.exitCode !== null) throw new Error(banner);
    this.key ||= /wp_\S+/.exec(banner)?.[0] ?? '';
    return new Service(child, `http://127.0.0.1:${port}`, this.key);
  }

  /** Milliseconds taken by a command that must succeed. */
  async timeCommand(args: string[], dataDir = '.'): Promise<number> {
    const started = performance.now();
    await promisify(execFile)(process.execPath, [join(this.build, 'bin/waypost.js'), ...args], {
      cwd: this.folder.root,
      env: { DATA_DIR: dataDir },
    });
    return performance.now() - started;
  }

  async query<Row>(sql: string): Promise<Row[]> {
    return (await this.pool.query(sql)).rows as Row[];
  }

  async count(from: string): Promise<number> {
    return Number((await this.query<{ count: string }>(`SELECT count(*) FROM ${from}`))[0]?.count);
  }

  /** Of every table and index. */
  async bytes(): Promise<number> {
    const [row] = await this.query<{ size: string }>(
      `SELECT sum(pg_total_relation_size(relid)) AS size FROM pg_stat_user_tables`,
    );
    return Number(row?.size);
  }

  /** Of these tables with their indexes and partitions, for each row of the first. */
  async bytesPerRow(table: string, ...more: string[]): Promise<number> {
    const [row] = await this.query<{ size: string }>(
      `SELECT sum(pg_total_relation_size(relid)) AS size FROM pg_stat_user_tables WHERE relname ~ '^(${[table, ...more].join('|')})[_\\d]*$'`,
    );
    return Number(row?.size) / (await this.count(table));
  }

  /** Up to 0.3.0, clicks were events. */
  async clicksTable(): Promise<string> {
    return (await this.count(`pg_class WHERE relname = 'clicks'`)) > 0 ? 'clicks' : 'events';
  }

  /** A module of the build that is measured, wherever that has it. */
  async load<Module>(name: string): Promise<Module> {
    const dist = join(this.build, 'dist');
    const file = readdirSync(dist, { recursive: true, encoding: 'utf8' }).find((path) =>
      path.endsWith(`/${name}.js`),
    );
    return (await import(pathToFileURL(join(dist, file ?? name)).href)) as Module;
  }

  /** Link n has the id n and the code `cn`, and belongs to one of 100 users. `more` is SQL in n. */
  async addLinks(from: number, to: number, more: Record<string, string> = {}): Promise<void> {
    const columns = {
      id: 'n',
      user_id: '1 + n % 100',
      short_code: `'c' || n`,
      original_url: `'https://example.com/articles/' || md5(n::text)`,
      title: `'Article ' || n`,
      is_active: 'n <= 10000 OR n % 10 > 0',
      ...more,
    };
    await this.query(`
      INSERT INTO users (id, username, email)
      SELECT n, n, n || '@example.com' FROM generate_series(1, 100) n ON CONFLICT DO NOTHING;
      INSERT INTO urls (${Object.keys(columns).join()}) SELECT ${Object.values(columns).join()}
      FROM generate_series(${from}, ${to}) n;
      SELECT setval('urls_id_seq', ${to}), setval('users_id_seq', 100);
      ANALYZE urls`);
  }

  trimLog(): void {
    truncateSync(this.log);
  }

  async stop(): Promise<void> {
    await this.rival?.stop();
    for (const child of this.children.splice(0).reverse()) {
      child.kill('SIGCONT');
      if (child.kill('SIGTERM')) await once(child, 'exit');
    }
    if (this.pool.ending) return;
    await this.pool.end();
    await this.postgres.stop();
    rmSync(this.folder.root, { recursive: true, force: true });
  }
}
