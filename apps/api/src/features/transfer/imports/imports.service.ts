import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Invalidator } from '@waypost/cache';
import { type ByteSource, readWhole, UnreadableFileError } from '@waypost/tables';
import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Caller } from '../../../platform/access/caller';
import { isAdministrator, requireAdministrator } from '../../../platform/access/policy';
import { invalid } from '../../../platform/errors/client-error';
import { DomainDirectory } from '../../domains/domain-directory';
import { audit } from '../../users/audit/entries.repository';
import type { EmailRule } from '../../users/emails.repository';
import { ClicksImporter } from './clicks/clicks.importer';
import { EventsImporter } from './events/events.importer';
import type { Importer, Job, Numbered, Outcome, Progress, Reading, Run } from './importer';
import { ImportsRepository } from './imports.repository';
import type { ImportReport, Problem } from './imports.schemas';
import type { Kind, Table } from './kinds';
import type { FileRow } from './layout';
import { type FileOptions, openFile, type OpenFile } from './open-file';
import { emptyReport, note } from './report';
import { ResultSheet } from './result-sheet';
import { UrlsImporter } from './urls/urls.importer';
import { UsersImporter } from './users/users.importer';

const CHUNK_ROWS = 250;
const CHUNK_CHARACTERS = 1_000_000;
/** How long rows are read before other requests get their turn, and the database its next statement. */
const TURN_MS = 1;

export interface ImportOptions extends FileOptions, EmailRule {
  /** The whole file is refused once more rows than this cannot be read. */
  mostUnreadable?: number;
  /** Takes every problem, in place of the report's list. */
  onProblem?: (problem: Problem) => void;
  onProgress?: Progress;
  sheet?: ResultSheet;
}

interface Row {
  id?: number;
}
type Parsed = { line: number; id: number | undefined } & Reading<Row>;

@Injectable()
export class ImportsService implements OnModuleDestroy {
  private readonly importers: Record<Kind, Importer>;
  private analysing: Promise<void> | undefined;

  constructor(
    private readonly imports: ImportsRepository,
    private readonly domains: DomainDirectory,
    private readonly invalidator: Invalidator,
    users: UsersImporter,
    urls: UrlsImporter,
    events: EventsImporter,
    clicks: ClicksImporter,
  ) {
    this.importers = { users, urls, events, clicks };
  }

  /** One transaction, which a dry run rolls back, so that its report is the real one. */
  async run(
    caller: Caller,
    kind: Kind,
    source: ByteSource,
    options: ImportOptions = {},
  ): Promise<ImportReport> {
    const { dry_run, signal } = options;
    if (kind === 'users') requireAdministrator(caller, 'import users');
    if (options.url_id !== undefined && kind !== 'clicks')
      throw invalid({ url_id: 'is only for clicks' });
    if ((options.update || options.sheet) && kind !== 'urls')
      throw invalid({ [options.update ? 'update' : 'result']: 'is only for links' });
    const importer = this.importers[kind];
    const file = await openFile(importer, source, caller, options);
    // Only administrators choose ids, since ids are shared by all users.
    const keepsIds = isAdministrator(caller);
    const chunks = () => parseAll(file, keepsIds, options);
    options.sheet?.begin(file.grid);
    // Before the sequences move, which no rollback would undo.
    if (options.mostUnreadable === 0) for await (const chunk of chunks()) chunk.length = 0;
    if (keepsIds && !dry_run && kind !== 'clicks') {
      await this.imports.moveSequencePast(kind, file.largestId);
      await this.imports.moveSequencePast('users', file.largestUserId);
    }

    const report = emptyReport(file, options.preview ? importer.fields : undefined);
    await this.imports.transaction(!dry_run, async (transaction, behind) => {
      // A dry run counts downwards, so that it uses up no ids.
      let lastDryId = 0;
      const newIds: Run['newIds'] = (of, count) =>
        dry_run || count === 0
          ? Promise.resolve(Array.from({ length: count }, () => --lastDryId))
          : this.imports.nextIds(transaction, of, count);

      const run = { caller, transaction, behind, newIds, exactEmails: options.exactEmails };
      // Most rows of an update are here already, and need no id.
      const table = kind === 'clicks' || options.update ? undefined : kind;
      await overlapping(numbered(run, table, chunks()), async ([chunk, rows]) => {
        const outcomes = await this.store(run, kind, file.job, chunk, rows);
        for (const [at, { line }] of chunk.entries()) {
          note(report, line, outcomes[at] ?? {}, options.onProblem);
          options.sheet?.add(outcomes[at] ?? {});
        }
        options.onProgress?.(report.read, file.total);
      });
      await file.job.finish?.(run, report, options.onProgress);
      const { read, imported, updated, skipped } = report;
      await audit(
        transaction,
        caller,
        'import',
        { type: 'import', id: null, name: kind },
        { read, imported, updated, skipped },
      );
      signal?.throwIfAborted();
    });
    if (dry_run) return report;
    // The import is stored, so none of these may be taken for its failure.
    if (report.imported + report.updated > 5000)
      this.analysing = this.imports.analyse(kind).catch(() => undefined);
    await Promise.allSettled([this.domains.refresh(), this.invalidator.catchUp()]);
    return report;
  }

  /** No answer waits for the planner's statistics, but a command must before it ends. */
  onModuleDestroy(): Promise<void> | undefined {
    return this.analysing;
  }

  private async store(
    run: Run,
    kind: Kind,
    job: Job,
    chunk: Parsed[],
    rows: Numbered<Row>[],
  ): Promise<Outcome[]> {
    const stored = rows.length > 0 ? await job.store(run, rows) : [];
    const outcomes = chunk.map((parsed): Outcome =>
      'row' in parsed ? (stored.shift() ?? {}) : parsed,
    );

    const idsWhere = (settled: boolean): number[] =>
      chunk.flatMap(({ id }, at) => (id && Boolean(outcomes[at]?.result) === settled ? [id] : []));
    if ((kind === 'users' || kind === 'urls') && chunk.some(({ id }) => id)) {
      await this.imports.noteConflicts(run.transaction, kind, idsWhere(true), idsWhere(false));
    }
    return outcomes;
  }
}

/** With no `table`, a row that has no id gets 0. */
async function* numbered(
  run: Run,
  table: Table | undefined,
  chunks: AsyncIterable<Parsed[]>,
): AsyncIterable<[Parsed[], Numbered<Row>[]]> {
  for await (const chunk of chunks) {
    const rows = chunk.flatMap((parsed) => ('row' in parsed ? [parsed.row] : []));
    const lacking = rows.filter((row) => row.id === undefined).length;
    const ids = table ? await run.newIds(table, lacking) : [];
    yield [chunk, rows.map((row) => Object.assign(row, { newId: row.id ?? ids.shift() ?? 0 }))];
  }
}

/** Reads the next chunk while the database stores this one. */
async function overlapping<T>(
  chunks: AsyncIterable<T>,
  store: (chunk: T) => Promise<void>,
): Promise<void> {
  let storing = Promise.resolve();
  try {
    for await (const chunk of chunks) {
      await storing;
      (storing = store(chunk)).catch(() => undefined);
      // So that its statement is on its way first.
      await nextTurn();
    }
  } finally {
    // Also after a failure, or a statement could follow the rollback.
    await storing;
  }
}

async function* parseAll(
  file: OpenFile,
  keepsIds: boolean,
  { mostUnreadable = Infinity, tz }: ImportOptions,
): AsyncIterable<Parsed[]> {
  const read = file.job.reader(file.order, tz);
  const parse = (row: FileRow): Parsed => {
    if (!keepsIds) row.cells.id = undefined;
    const { line, cells, problem } = row;
    return {
      line,
      id: cells.id ? readWhole(cells.id) : undefined,
      ...(problem ? { problem } : read(row)),
    };
  };
  let [chunk, characters, unreadable, turnEnds] = [[] as Parsed[], 0, 0, 0];
  for await (const batch of file.rows()) {
    for (const row of batch) {
      const parsed = parse(row);
      if ('problem' in parsed && ++unreadable > mostUnreadable) {
        const many =
          mostUnreadable > 0
            ? `More than ${mostUnreadable.toLocaleString('en')} rows cannot be read, so nothing was imported. `
            : '';
        throw new UnreadableFileError(`${many}Line ${parsed.line}: ${parsed.problem}`);
      }
      for (const cell of Object.values(row.cells)) characters += cell?.length ?? 0;
      for (const { value } of row.gathered) characters += value.length;
      if (chunk.push(parsed) === CHUNK_ROWS || characters > CHUNK_CHARACTERS) {
        yield chunk;
        [chunk, characters] = [[], 0];
      }
      if (performance.now() < turnEnds) continue;
      await nextTurn();
      turnEnds = performance.now() + TURN_MS;
    }
  }
  if (chunk.length > 0) yield chunk;
}
