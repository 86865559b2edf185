import { Command, InvalidArgumentError } from 'commander';
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { buildCommit } from '../test/support/commits';
import { beside } from './beside';
import { faults } from './faults';
import { memory } from './memory';
import { Rig } from './rig';
import { runCases } from './run-cases';
import { throughput } from './throughput';
import { webhooks } from './webhooks';

function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

function programs(folder: string): string {
  if (!existsSync(join(folder, 'initdb'))) throw new InvalidArgumentError('It has no initdb.');
  return resolve(folder);
}

/** Everything runs on loopback, against servers that the benchmark starts and stops. */
function onRig<Options>(scenario: (rig: Rig, options: Options) => Promise<void>) {
  return async (options: Options): Promise<void> => {
    const missing = ['wrk', 'redis-server', 'nginx'].filter(
      (name) => spawnSync(name, ['-v']).error,
    );
    if (missing.length > 0) program.error(`First install: apt-get install ${missing.join(' ')}`);
    const machine = `${cpus().length} × ${cpus()[0]?.model ?? 'CPU'}`;
    console.log(`Node ${process.version}, ${machine}, ${Math.round(totalmem() / 2 ** 30)} GiB\n`);
    const { postgres, at } = program.opts<{ postgres?: string; at?: string }>();
    const rig = await Rig.start(postgres, at && buildCommit(at));
    process.once('SIGINT', () => void rig.stop().then(() => process.exit(130)));
    await scenario(rig, options).finally(() => rig.stop());
  };
}

const program = new Command('npm run bench --')
  .option('--postgres <folder>', "PostgreSQL's programs, in place of the embedded ones", programs)
  .option('--at <commit>', 'measure that commit, in place of the working tree');
program
  .command('cases')
  .description('what users wait for, at a usual size of database and at ten times that')
  .option('--links <n>', 'links at the usual size', count, 20_000)
  .option('--clicks <n>', 'clicks for each link', count, 10)
  .option('--only <text>', 'only the cases with this in their name')
  .action(onRig(runCases));
program
  .command('throughput', { isDefault: true })
  .description('requests per second beside a bare node:http server')
  .option('--seconds <n>', 'length of a run', count, 30)
  .option('--runs <n>', 'runs of each load', count, 3)
  .option('--only <text>', 'only the loads with this in their name')
  .option('--against <commit>', "also that commit's redirects, in alternating runs")
  .action(onRig(throughput));
program
  .command('beside')
  .description('what a redirect costs now and at an earlier commit, loaded by turns')
  .requiredOption('--commit <commit>')
  .option('--runs <n>', 'runs of 15 s for each side', count, 5)
  .action(onRig(beside));
program
  .command('memory')
  .description('resident memory under steady redirects')
  .option('--minutes <n>', 'length of the run', count, 10)
  .action(onRig(memory));
program
  .command('faults')
  .description('waits, staleness and losses while parts fail')
  .action(onRig(faults));
program
  .command('webhooks')
  .description('the disk that failing webhooks take')
  .option('--seconds <n>', 'length of the run', count, 180)
  .option('--backlog-mb <n>', 'WEBHOOK_BACKLOG_MB', count, 1024)
  .action(onRig(webhooks));
void program.parseAsync();
