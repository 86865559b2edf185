import { OperatorError } from '@waypost/settings';
import { spawnSync } from 'node:child_process';
import { closeSync, constants, openSync } from 'node:fs';
import { join } from 'node:path';

const MACOS_O_EXLOCK = 0x20;

/**
 * Locks a folder and returns the way to release it, or nothing if it is taken.
 * The kernel holds the lock, so even `kill -9` cannot leave a stale one.
 */
export function lockFolder(folder: string): (() => void) | undefined {
  const file = join(folder, 'waypost.lock');
  const descriptor = process.platform === 'darwin' ? openLocked(file) : openAndFlock(file);
  return descriptor === undefined ? undefined : () => closeSync(descriptor);
}

function openLocked(file: string): number | undefined {
  try {
    return openSync(file, constants.O_CREAT | constants.O_NONBLOCK | MACOS_O_EXLOCK);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return undefined;
    throw error;
  }
}

/** Node has no flock(2), but a lock taken by a child stays with the descriptor they share. */
function openAndFlock(file: string): number | undefined {
  const descriptor = openSync(file, constants.O_CREAT | constants.O_RDWR, 0o600);
  const { status, error } = spawnSync('flock', ['-n', '3'], {
    stdio: ['ignore', 'ignore', 'ignore', descriptor],
  });
  if (status === 0) return descriptor;
  closeSync(descriptor);
  if (error) throw new OperatorError(`Locking ${file} needs the "flock" program.`);
  return undefined;
}
