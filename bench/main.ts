import { Command, InvalidArgumentError } from 'commander';
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { beside } from './beside';
import { bounds } from './bounds';
import { faults } from './faults';
import { importing } from './importing';
import { large } from './large';
import { memory } from './memory';
import { paths } from './paths';
import { Rig } from './rig';
import { filters, scale } from './scale';
import { stats } from './stats';
import { thin } from './thin';
import { throughput } from './throughput';
import { upgrade } from './upgrade';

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
    const rig = await Rig.start(program.opts<{ postgres?: string }>().postgres);
    process.once('SIGINT', () => void rig.stop().then(() => process.exit(130)));
    await scenario(rig, options).finally(() => rig.stop());
  };
}

const program = new Command('npm run bench --').option(
  '--postgres <folder>',
  "PostgreSQL's programs, in place of the embedded ones",
  programs,
);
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
  .description('what a redirect costs now and at an earlier commit, both under load at once')
  .requiredOption('--commit <commit>')
  .option('--runs <n>', 'runs of 15 s', count, 7)
  .action(onRig(beside));
program
  .command('paths')
  .description('forwarded paths, floods of unknown ones, and a batch of links')
  .option('--runs <n>', 'runs of each load', count, 7)
  .action(onRig(paths));
program
  .command('memory')
  .description('resident memory under steady redirects')
  .option('--minutes <n>', 'length of the run', count, 10)
  .action(onRig(memory));
program
  .command('scale')
  .description('response times at two sizes of database')
  .option('--links <n>', 'links in the larger one, with ten events each', count, 1_000_000)
  .action(onRig(scale));
program
  .command('filters')
  .description("response times of searches and of the list's filters")
  .option('--links <n>', 'links in the database', count, 1_000_000)
  .action(onRig(filters));
program
  .command('large')
  .description('memory for the longest lists and exports, and for a user with very many links')
  .option('--links <n>', "the user's links", count, 200_000)
  .action(onRig(large));
program
  .command('upgrade')
  .description("waits on an earlier commit's replica while its database is migrated")
  .requiredOption('--from <commit>')
  .option('--links <n>', 'links in the database, with ten events each', count, 1_000_000)
  .action(onRig(upgrade));
program
  .command('faults')
  .description('waits, staleness and losses while parts fail')
  .action(onRig(faults));
program
  .command('stats')
  .description('response times of questions about clicks')
  .option('--clicks <n>', 'clicks in the database', count, 10_000_000)
  .action(onRig(stats));
program
  .command('thin')
  .description("disk and PostgreSQL's time for a click, at about a thousand a day")
  .option('--against <commit>', "also that commit's")
  .action(onRig(thin));
program
  .command('bounds')
  .description('redirects beside long statistics, and the disk that failing webhooks take')
  .option('--referrers <n>', 'on each day of the statistics', count, 100)
  .option('--seconds <n>', 'length of the run with webhooks', count, 180)
  .option('--backlog-mb <n>', 'WEBHOOK_BACKLOG_MB', count, 1024)
  .action(onRig(bounds));
program
  .command('import')
  .description('time and memory for importing many links, and files that are made to hurt')
  .option('--only <text>', 'only the files with this in their name')
  .action(onRig(importing));
void program.parseAsync();
