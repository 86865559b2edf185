import { lockFolder } from '@waypost/async';
import { explain, OperatorError } from '@waypost/settings';
import { accessSync, constants, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { claimPort } from '../http/claim-port';
import { findBinaries } from './binaries';
import { DataFolder } from './data-folder';
import { chooseIdentity } from './identity';
import { PostgresProcess } from './postgres-process';
import { Reserve, RESERVE_BYTES, SOME_ROOM } from './reserve';

export interface RunningDatabase {
  url: string;
  /** On a full disk, frees enough for the clicks that wait in memory. */
  makeRoom(): void;
  stop(): Promise<void>;
}

export class FolderInUseError extends OperatorError {
  constructor(readonly folder: DataFolder) {
    super(`Another Waypost is using ${folder.root}. Stop it, or set DATA_DIR to another folder.`);
  }
}

/** Starts the database under `dataDir`, and starts it again whenever it dies. */
export async function startEmbeddedPostgres(
  dataDir: string,
  warn: (message: string) => void,
): Promise<RunningDatabase> {
  const folder = new DataFolder(dataDir);
  const unlock = claim(folder);
  const reserve = new Reserve(folder.root);
  const server = await createPostgres(folder);
  await startWithRoom(server, reserve, warn);

  let stopping = false;
  const wanted = (): boolean => !stopping;
  const restarts = (async () => {
    for (await server.exited; wanted(); await server.exited) {
      warn(`The embedded database stopped; starting it again (see ${folder.log}.1)`);
      await startWithRoom(server, reserve, warn).catch(async (error: unknown) => {
        warn(explain(error));
        await sleep(1000);
      });
    }
  })();

  return {
    url: folder.url(server.port),
    makeRoom: () => reserve.makeRoom(SOME_ROOM),
    async stop() {
      stopping = true;
      await Promise.all([server.stop(), restarts]);
      unlock();
    },
  };
}

async function startWithRoom(
  server: PostgresProcess,
  reserve: Reserve,
  warn: (message: string) => void,
): Promise<void> {
  const full = `The disk of ${reserve.folder} is full`;
  if (reserve.makeRoom(SOME_ROOM))
    warn(`${full}. Starting on the reserve; free some space soon, or clicks will wait in memory`);
  for (;;) {
    try {
      await server.start();
      return reserve.fill();
    } catch (error) {
      // A crash's recovery needs more.
      if (reserve.makeRoom(RESERVE_BYTES)) continue;
      if (reserve.freeBytes >= RESERVE_BYTES) throw error;
      throw new OperatorError(`${full}; free 100 MB of it. ${explain(error)}`);
    }
  }
}

export async function createPostgres(
  folder: DataFolder,
  binaries = findBinaries(),
): Promise<PostgresProcess> {
  const identity = chooseIdentity([join(binaries, 'postgres'), folder.root], folder.owner);
  folder.prepare(binaries, identity);
  return new PostgresProcess(folder, binaries, identity, await claimPort('127.0.0.1', 0));
}

function claim(folder: DataFolder): () => void {
  let unlock: (() => void) | undefined;
  try {
    // Others may pass through but not list, as PostgreSQL may have to run as another user.
    mkdirSync(folder.root, { recursive: true, mode: 0o711 });
    accessSync(folder.root, constants.W_OK);
    unlock = lockFolder(folder.root);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code ? new OperatorError(`Cannot write to DATA_DIR ${folder.root} (${code}).`) : error;
  }
  if (!unlock) throw new FolderInUseError(folder);
  return unlock;
}
