import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { childrenOf, signalIfRunning } from './processes';

export const journalFiles = (DATA_DIR) =>
  readdirSync(join(DATA_DIR, 'journal'), { recursive: true })
    .filter((name) => name.endsWith('.events'))
    .map((name) => join(DATA_DIR, 'journal', name));

/** Ends a replica and its workers with no chance to tidy up. */
export async function killAll(api) {
  for (const pid of [...childrenOf(api.child.pid), api.child.pid]) signalIfRunning(pid, 'SIGKILL');
  await api.exited;
}
