// What each command takes. Its code is loaded on demand, so that `--help` does not wait for Nest.
import { Argument, type Command, InvalidArgumentError } from 'commander';
import { type Kind, KINDS } from '../../features/transfer/imports/kinds';
import type { Context } from './context';
import type { DomainOptions } from './domains.commands';
import type { ImportFlags } from './import.command';
import type { ExportOptions, ShortenOptions } from './urls.commands';

export function whole(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

function json(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidArgumentError('It must be JSON.');
  }
}

export function addDomainCommands(program: Command, context: () => Context): void {
  const domains = () => import('./domains.commands');
  const domain = program.command('domain').description('add, list, change and remove domains');
  const withFields = (name: string): Command =>
    domain
      .command(name)
      .option('--root-url <url>', 'where / leads')
      .option('--not-found-url <url>', 'where an unknown code leads')
      .option('--gone-url <url>', 'where an ended link leads')
      .option('--name <name>', "shown on visitors' pages")
      .option('--color <RRGGBB>', "for visitors' pages and QR codes")
      .option('--logo <file>', 'a PNG of at most 200 KB')
      .option('--shared', 'let every member see its links')
      .option('--no-shared')
      .option('--ignore-case', 'find codes in any letter case')
      .option('--no-ignore-case');
  withFields('add')
    .description('add a domain')
    .argument('<base-url>', 'such as https://go.example.org')
    .action(async (baseUrl: string, options: DomainOptions) =>
      (await domains()).addDomain(context(), { ...options, baseUrl }),
    );
  domain
    .command('list')
    .description('list the domains')
    .action(async () => (await domains()).listDomains(context()));
  withFields('set')
    .description("change a domain; '' clears a field")
    .argument('<host>')
    .option('--base-url <url>')
    .action(async (host: string, options: DomainOptions) =>
      (await domains()).setDomain(context(), host, options),
    );
  domain
    .command('remove')
    .description('remove a domain that has no links')
    .argument('<host>')
    .action(async (host: string) => (await domains()).removeDomain(context(), host));
}

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addUrlCommands(program: Command, context: () => Context): void {
  const urls = () => import('./urls.commands');
  program
    .command('shorten')
    .description('make a short link')
    .argument('<url>')
    .option('--code <code>', 'a custom code')
    .option('--alias <code>', 'another code for it; may be repeated', repeated)
    .option('--forward-path', 'pass on a path after the code')
    .option('--team <id>', 'share it with this team', whole)
    .option('--title <title>')
    .option('--tag <tag>', 'may be repeated', repeated)
    .option('--expires <time>', 'such as 2030-01-01T00:00:00Z')
    .option('--max-visits <n>', 'stop after this many visits', whole)
    .option('--domain <host>', 'a listed domain')
    .option('--status <n>', '301, 302, 307 or 308', whole)
    .option('--confirm', 'make visitors press a button first')
    .option('--rules <json>', 'a list of rules, as the API takes it', json)
    .option('--reuse', 'print an equal link, if there is one')
    .action(async (url: string, options: ShortenOptions) =>
      (await urls()).shorten(context(), url, options),
    );
  const change = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .argument('<short-url>', 'or a code of the default domain');
  change('rename', 'give a link a new code, and keep the old one working')
    .argument('<code>')
    .action(async (link: string, short_code: string) =>
      (await urls()).change(context(), link, { short_code }),
    );
  change('archive', 'end a link and hide it from lists, keeping its code and its clicks')
    .option('--undo', 'take it out of the archive')
    .action(async (link: string, { undo }: { undo?: boolean }) =>
      (await urls()).change(context(), link, { archived: !undo }),
    );
  program
    .command('import')
    .description('import a CSV, JSON, .xlsx or dump file')
    .addArgument(new Argument('<kind>').choices(KINDS))
    .argument('<file>')
    .option('--dry-run', 'only report what would happen')
    .option('--update', "change the link that has a row's domain and code")
    .option(
      '--result <file>',
      'write the rows there as CSV, each with its short link and what became of it',
    )
    .option('--tz <zone>', 'of times that have none, such as Europe/Paris')
    .option('--domain <host>', 'the listed domain for rows whose host is not listed')
    .option('--create-domains', "add the file's hosts as domains")
    .option('--url-id <id>', 'the link of clicks whose rows name none')
    .option('--encoding <name>', 'of a file that is not UTF-8, such as windows-1252')
    .option('--columns <json>', 'from headings to field names; null ignores a heading')
    .action(async (kind: Kind, file: string, options: ImportFlags) =>
      (await import('./import.command')).importFile(context(), kind, file, options),
    );
  program
    .command('export')
    .description('write links as CSV: all of them, or those that pass the filters')
    .argument('[file]', 'by default, standard output')
    .option('--search <words>')
    .option('--tag <tag>')
    .option('--domain <host>')
    .option('--user <id>')
    .option('--team <id>')
    .option('--state <state>', 'running, scheduled, expired, used_up or inactive')
    .option('--archived <true|false>', 'only the archive, or only the rest')
    .action(async (file: string | undefined, options: ExportOptions) =>
      (await urls()).exportUrls(context(), file, options),
    );
  program
    .command('demo')
    .description('add generated links and clicks to look around with')
    .action(async () => (await import('./demo.command')).addDemo(context()));
}
