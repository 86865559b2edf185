import { mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { DAY_MS } from '../../features/clicks/quarters';
import { backupName, dailyBackups } from '../../features/status/backup-folder';
import type { Settings } from '../../platform/settings/settings';
import { dump } from './dump';

const PAUSE_MS = 600_000;

type Backups = NonNullable<Settings['backups']>;

/** Makes a backup whenever the last one is a day old, so that a restart neither adds nor skips one. */
export async function keepBackingUp(url: string, backups: Backups, log: Logger): Promise<never> {
  const failure = backups.failureFile;
  for (;;) {
    try {
      const file = await backUpIfDue(url, backups);
      if (file) log.info(`Saved a backup as ${file}`);
      await rm(failure, { force: true });
    } catch (error) {
      const { message } = error as Error;
      log.error(`No backup was made: ${message}`);
      await writeFile(failure, message).catch(() => undefined);
    }
    await sleep(PAUSE_MS);
  }
}

async function backUpIfDue(url: string, { folder, keep }: Backups): Promise<string | undefined> {
  const before = await dailyBackups(folder);
  // One from the future, after a wrong clock, must not hold up the next.
  if (before.some(({ at }) => Math.abs(Date.now() - at) < DAY_MS)) return undefined;
  await mkdir(folder, { recursive: true, mode: 0o700 });
  // What a stop cut short.
  for (const name of await readdir(folder))
    if (/^\.[\da-f-]{36}\.part$/.test(name)) await rm(join(folder, name));
  const file = join(folder, backupName(new Date()));
  await dump(url, file);
  // Only now, so that failures never use up the good ones.
  for (const old of before.slice(keep - 1)) await rm(old.file);
  return file;
}
