import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startPostgres } from './postgres';
import { startProxy } from './proxy';
import { tempFolder, until } from './resources';

/** A copy of a server's files. The server is stopped for it, and then started again. */
export async function copyFiles(postgres) {
  const root = tempFolder();
  await postgres.stop();
  execFileSync('cp', ['-a', `${postgres.root}/.`, root]);
  await postgres.start();
  return root;
}

/** A copy of a running server's files at one moment, as a snapshot of its disk is. */
export function snapshotFiles(postgres) {
  const root = tempFolder();
  postgres.freeze();
  execFileSync('cp', ['-a', `${postgres.root}/.`, root]);
  postgres.thaw();
  rmSync(join(root, 'postgres/postmaster.pid'));
  return root;
}

/** A primary, a standby that streams from it, and the address that leads to one of them. */
export async function startPair() {
  const primary = await startPostgres();
  const root = await copyFiles(primary);
  const [stream, address] = [await startProxy(primary.url), await startProxy(primary.url)];
  writeFileSync(join(root, 'postgres/standby.signal'), '');
  const standby = await startPostgres(`primary_conninfo = '${stream.url}'\n`, root);
  return {
    primary,
    standby,
    address,
    /** The standby gets all that is written so far, and nothing after it. */
    async lag() {
      const [{ lsn }] = await primary.query('SELECT pg_current_wal_flush_lsn() AS lsn');
      await until(() =>
        standby.count(`(SELECT) s WHERE pg_last_wal_replay_lsn() >= '${lsn}'`).then(Boolean),
      );
      stream.cut();
    },
    promote: () => standby.query('SELECT pg_promote()'),
  };
}
