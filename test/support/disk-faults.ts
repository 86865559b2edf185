import { spawnSync } from 'node:child_process';
import { tempFolder, until } from './resources';
import { launch } from './service';

/** Has the kernel fail the first `count` such calls of each thread of a running process. */
export async function failCalls(pid, call, paths = [], count = 60_000) {
  const only = paths.flatMap((path) => ['-P', path]);
  const faults = ['-e', `trace=${call}`, '-e', `inject=${call}:error=EIO:when=1..${count}`];
  const strace = launch({}, { command: ['strace', '-f', '-p', `${pid}`, ...only, ...faults] });
  await until(() => strace.ending !== undefined || strace.stderr.includes('attached'));
  if (strace.ending !== undefined) throw new Error(strace.stderr);
  return {
    failures: () => strace.stderr.split('(INJECTED)').length - 1,
    mend: () => strace.stop(),
  };
}

const isRoot = process.getuid() === 0;
export const CANNOT_TRACE = !isRoot && 'tracing a running process needs root';
export const CANNOT_MOUNT =
  (!isRoot || spawnSync('unshare', ['--mount', 'true']).status !== 0) &&
  'a small disk needs root, and the right to mount';

/** A disk of its own at `path`, which only programs that are started after `enter` see there. */
export async function smallDisk(megabytes) {
  const path = tempFolder();
  const script = `mount -t tmpfs -o size=${megabytes}m disk "$0" && echo mounted && exec cat`;
  const holder = launch({}, { command: ['unshare', '--mount', 'sh', '-c', script, path] });
  await until(() => holder.stdout.includes('mounted'));
  const enter = ['nsenter', `--target=${holder.child.pid}`, '--mount'];
  const run = (command) => spawnSync(enter[0], [...enter.slice(1), 'sh', '-c', command, path]);
  return {
    path,
    enter,
    run,
    fill: () => run('cat /dev/zero >> "$0/filler"'),
    free: () => run('rm "$0/filler"'),
  };
}
