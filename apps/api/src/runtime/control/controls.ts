import { OperatorError } from '@waypost/settings';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { MAX_WORKERS, type Supervisor } from '../cluster/supervisor';
import { checkAll, statusOf } from './status';

const control = z.union([
  z.object({ action: z.enum(['status', 'check', 'reload', 'stop']) }),
  z.object({ action: z.literal('resize'), change: z.int() }),
]);
export type Control = z.infer<typeof control>;

/** Does what a command asks, and answers with the status once that is done. */
export async function obey(
  request: unknown,
  supervisor: Supervisor,
  stop: () => void,
): Promise<object> {
  const wish = control.parse(request);
  if (wish.action === 'check') return checkAll(supervisor.workers);
  if (wish.action === 'stop') {
    stop();
    // The end of the connection tells the caller that this process is gone.
    return new Promise(() => undefined);
  }
  if (wish.action === 'resize') {
    const wanted = supervisor.wanted + wish.change;
    if (wanted < 1 || wanted > MAX_WORKERS) {
      throw new OperatorError(
        `That would make ${wanted} workers; there must be 1 to ${MAX_WORKERS}.`,
      );
    }
    supervisor.resize(wish.change);
  }
  if (wish.action === 'reload') supervisor.reload();
  if (wish.action !== 'status') await untilSettled(supervisor);
  return statusOf(supervisor.workers);
}

async function untilSettled(supervisor: Supervisor): Promise<void> {
  const settled = supervisor.settled().then(() => true);
  while (!(await Promise.race([settled, sleep(100, false)]))) {
    if (supervisor.startProblem) {
      throw new OperatorError(
        `${supervisor.startProblem}\nThe other workers go on serving, and Waypost keeps trying.`,
      );
    }
  }
}
