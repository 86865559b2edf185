import { OperatorError } from '@waypost/settings';
import { accessSync, constants, createReadStream, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setFlagsFromString } from 'node:v8';
import { importQuery, type Problem } from '../../features/transfer/imports/imports.schemas';
import { ImportsService } from '../../features/transfer/imports/imports.service';
import type { Kind } from '../../features/transfer/imports/kinds';
import { COMMAND_LINE } from '../../platform/access/caller';
import { parse } from '../../platform/input/fields';
import { type Context, EXIT, print, printable } from './context';
import { withApp } from './with-app';

const BAR_WIDTH = 30;

export interface ImportFlags {
  dryRun?: boolean;
  createDomains?: boolean;
  update?: boolean;
  result?: string;
  tz?: string;
  domain?: string;
  encoding?: string;
  columns?: string;
  urlId?: string;
}

export async function importFile(
  context: Context,
  kind: Kind,
  file: string,
  { dryRun = false, createDomains = false, update = false, result, urlId, ...texts }: ImportFlags,
): Promise<void> {
  checkReadable(file);
  // As in a worker. Left alone, V8 lets garbage triple the heap.
  setFlagsFromString('--heap-growing-percent=30');
  // Opened first, so that a bad path costs no import.
  const output = result === undefined ? undefined : await openToWrite(result, file);
  const problems: Problem[] = [];
  let count = 0;
  const onProblem = (problem: Problem): void => {
    count++;
    if (context.json) return void problems.push(problem);
    status('');
    console.error(`Line ${problem.line}: ${printable(problem.message)}`);
  };

  const { report, sheet } = await withApp(context, (app) => {
    status('Reading the file...');
    const query = parse(importQuery, {
      ...texts,
      url_id: urlId,
      result: output && 'csv',
      dry_run: String(dryRun),
      create_domains: String(createDomains),
      update: String(update),
    });
    const options = { ...query, onProblem, onProgress: showProgress };
    return app.get(ImportsService).run(COMMAND_LINE, kind, () => createReadStream(file), options);
  }).finally(() => status(''));

  if (sheet && output) await pipeline(sheet.csv(), output);
  const { read, imported, updated, skipped, different } = report;
  const summary = `Rows read: ${read}. ${dryRun ? 'Would be imported' : 'Imported'}: ${imported}. Already there: ${skipped}. Problems: ${count}.${update ? ` ${dryRun ? 'Would be updated' : 'Updated'}: ${updated}.` : ''}`;
  const hosts = report.other_hosts.map(({ name, count }) => `${name} (${count})`);
  const notes = [
    `Format: ${report.format}.`,
    ...(report.notes ?? []).map((note) => `${note}.`),
    different.length > 0 &&
      `Rows that differ from their stored links: ${different.length}, the first on line ${String(different[0]?.line)}.${update ? '' : ' --update changes those links.'}`,
    report.ignored_columns.length > 0 && `Ignored columns: ${report.ignored_columns.join(', ')}.`,
    hosts.length > 0 &&
      `${createDomains ? 'New domains' : 'Hosts that are not listed domains'}: ${hosts.join(', ')}.`,
  ];
  // Apart from the summary, which scripts may read.
  if (!context.json) console.error(printable(notes.filter(Boolean).join(' ')));
  print(context, { ...report, problems }, summary);
  if (count > 0) process.exitCode = EXIT.problems;
}

function checkReadable(file: string): void {
  try {
    accessSync(file, constants.R_OK);
  } catch (error) {
    throw new OperatorError(
      `Cannot read ${file} (${String((error as NodeJS.ErrnoException).code)})`,
    );
  }
  // It is read more than once, which a pipe does not allow.
  if (!statSync(file).isFile()) throw new OperatorError(`${file} is not an ordinary file`);
}

async function openToWrite(path: string, input: string): Promise<Writable> {
  if (resolve(path) === resolve(input))
    throw new OperatorError('--result must name another file than the one to import');
  const handle = await open(path, 'w').catch((error: unknown) => {
    throw new OperatorError(
      `Cannot write ${path} (${String((error as NodeJS.ErrnoException).code)})`,
    );
  });
  return handle.createWriteStream();
}

function showProgress(done: number, total: number, step = ''): void {
  const bar = '#'.repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '-');
  status(`[${bar}] ${done} of ${total} rows ${step}`);
}

/** Rewrites the last line of a terminal, and writes nothing elsewhere. */
function status(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}
