import { OperatorError } from '@waypost/settings';
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { commandAs, type Identity } from './identity';

const USER = 'waypost';
const STAGING = 'postgres-init-';
/** The first that the system has decides which letters have a case; sorting is always by byte. */
const CHARACTER_LOCALES = ['C.UTF-8', 'en_US.UTF-8', 'C'];

export interface Postmaster {
  pid: number;
  port: number;
  ready: boolean;
}

/** The files of the embedded database under DATA_DIR. */
export class DataFolder {
  readonly cluster: string;
  readonly log: string;
  readonly pidFile: string;
  private readonly passwordFile: string;

  constructor(readonly root: string) {
    this.cluster = join(root, 'postgres');
    this.log = join(root, 'postgres.log');
    this.pidFile = join(this.cluster, 'postmaster.pid');
    this.passwordFile = join(root, 'postgres-password');
  }

  get owner(): number | undefined {
    return fs.statSync(this.cluster, { throwIfNoEntry: false })?.uid;
  }

  /** False for a folder that is closed to this user, which may well hold a database. */
  get isMissing(): boolean {
    try {
      return this.owner === undefined;
    } catch {
      return false;
    }
  }

  url(port: number): string {
    const password = fs.readFileSync(this.passwordFile, 'utf8').trim();
    return `postgres://${USER}:${encodeURIComponent(password)}@127.0.0.1:${port}/postgres`;
  }

  /** What the server last wrote about itself. It may have died since. */
  postmaster(): Postmaster | undefined {
    try {
      const lines = fs.readFileSync(this.pidFile, 'utf8').split('\n');
      return { pid: Number(lines[0]), port: Number(lines[3]), ready: lines[7]?.trim() === 'ready' };
    } catch {
      return undefined;
    }
  }

  /** Creates the database if there is none, and gives its files to the user who will run it. */
  prepare(binaries: string, identity: Identity): void {
    if (this.owner === undefined) this.initialise(binaries, identity);
    else if (this.owner !== identity.owner) handOver(this.cluster, identity);
  }

  /** Works in a staging folder, so that an interrupted first start leaves no half-made database. */
  private initialise(binaries: string, identity: Identity): void {
    for (const name of fs.readdirSync(this.root).filter((entry) => entry.startsWith(STAGING))) {
      fs.rmSync(join(this.root, name), { recursive: true, force: true, maxRetries: 10 });
    }
    const staging = fs.mkdtempSync(join(this.root, STAGING));
    const password = `${randomBytes(24).toString('base64url')}\n`;
    fs.writeFileSync(this.passwordFile, password, { mode: 0o600, flush: true });
    fs.writeFileSync(join(staging, 'password'), password);
    handOver(staging, identity);

    const initdb = [join(binaries, 'initdb'), '--pgdata=cluster', '--pwfile=password'];
    initdb.push(`--username=${USER}`, '--auth=scram-sha-256', '--encoding=UTF8', '--locale=C');
    let complaint = '';
    const made = CHARACTER_LOCALES.some((locale) => {
      const result = spawnSync(...commandAs(identity, [...initdb, `--lc-ctype=${locale}`]), {
        ...identity.spawnAs,
        cwd: staging,
        env: { PATH: process.env.PATH },
        encoding: 'utf8',
      });
      complaint = result.error?.message ?? result.stderr.trim();
      return result.status === 0;
    });
    if (made) fs.renameSync(join(staging, 'cluster'), this.cluster);
    fs.rmSync(staging, { recursive: true });
    if (!made) throw new OperatorError(`Cannot create the embedded database: ${complaint}`);
  }
}

function handOver(folder: string, { owner }: Identity): void {
  if (owner === undefined) return;
  for (const entry of [...fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }), '.']) {
    fs.lchownSync(join(folder, entry), owner, owner);
  }
}
