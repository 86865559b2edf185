import { explain } from '@waypost/settings';
import { Command, CommanderError } from 'commander';
import { loadSettings, readEnvironment } from '../../platform/settings/load-settings';
import { VERSION } from '../../platform/version';
import { addDomainCommands, addUrlCommands } from './commands';
import { type Context, EXIT } from './context';
import { addKeyCommands, addUserCommands } from './people-commands';
import { addServerCommands } from './server-commands';

const HELP = `
Settings come from the environment and from .env.
Exit codes: 0 done, 1 failed, 2 wrong usage, 3 an import with problem rows, or a check with a warning.`;

/** Commands are loaded on demand, so that `serve` and `--help` do not wait for Nest. */
function createProgram(): Command {
  const program = new Command('waypost')
    .description('A self-hosted URL shortener.')
    .version(VERSION)
    .option('--json', 'print results and errors as JSON')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Try "waypost --help".')
    .addHelpText('after', HELP)
    .exitOverride();
  const context = (): Context => ({
    settings: loadSettings(readEnvironment()),
    json: program.opts().json === true,
  });

  program
    .command('serve', { isDefault: true })
    .description('migrate the database and serve (the default)')
    .allowExcessArguments()
    .action(async (_, { args: [word] }: Command) => {
      if (word !== undefined) program.error(`error: unknown command '${word}'`);
      await (await import('./serve.command')).serve(context().settings);
    });
  program
    .command('migrate')
    .description('migrate the database and exit')
    .action(async () => (await import('./migrate.command')).runMigrations(context()));

  for (const add of [
    addKeyCommands,
    addUserCommands,
    addDomainCommands,
    addUrlCommands,
    addServerCommands,
  ])
    add(program, context);
  return program;
}

export async function runCli(argv: string[]): Promise<void> {
  const program = createProgram();
  try {
    await program.parseAsync(argv);
  } catch (error) {
    // Commander has already said what it had to.
    if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : EXIT.usage);
    console.error(program.opts().json ? JSON.stringify({ error: explain(error) }) : explain(error));
    process.exit(EXIT.failed);
  }
}
