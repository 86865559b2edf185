import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Invalidator } from '@waypost/cache';
import type { Source } from '@waypost/tables';
import type { Caller } from '../../../platform/access/caller';
import { isAdministrator, requireAdministrator } from '../../../platform/access/policy';
import { invalid } from '../../../platform/errors/client-error';
import { DomainDirectory } from '../../domains/domain-directory';
import { audit } from '../../users/audit/entries.repository';
import type { EmailRule } from '../../users/emails.repository';
import { ClicksImporter } from './clicks/clicks.importer';
import { EventsImporter } from './events/events.importer';
import { type FileOptions, ImportFile, type ReadRow } from './import-file';
import { type Importer, type Job, type Outcome, RowProblem, type Run } from './importer';
import { ImportsRepository } from './imports.repository';
import type { ImportReport, Problem } from './imports.schemas';
import type { Kind } from './kinds';
import { Report } from './report';
import { ResultSheet } from './result-sheet';
import { UrlsImporter } from './urls/urls.importer';
import { UsersImporter } from './users/users.importer';

/** After more rows than this, the planner's statistics are renewed. */
const MANY_ROWS = 5000;

export interface ImportOptions extends FileOptions, EmailRule, Pick<Run, 'onProgress'> {
  /** Takes every problem, in place of the report's list. */
  onProblem?: (problem: Problem) => void;
}

export interface Imported {
  report: ImportReport;
  /** With `result: 'csv'`. */
  sheet?: ResultSheet;
}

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

  /** One transaction. A dry run does the same work and rolls it back, so its report is the real one. */
  async run(
    caller: Caller,
    kind: Kind,
    source: Source<Buffer>,
    options: ImportOptions = {},
  ): Promise<Imported> {
    const { dry_run = false, exactEmails, onProgress } = options;
    checkOptions(caller, kind, options);
    const importer = this.importers[kind];
    const file = await ImportFile.open(importer, source, caller, options);
    // Only administrators choose ids, since ids are shared by all users.
    const keepsIds = isAdministrator(caller);
    // Before the sequences move, which no rollback would undo.
    if (options.mostUnreadable === 0) await inTurn(file.batches(keepsIds), () => Promise.resolve());
    if (keepsIds && !dry_run && kind !== 'clicks') {
      await this.imports.moveSequencePast(kind, file.largestId);
      await this.imports.moveSequencePast('users', file.largestUserId);
    }

    const report = new Report(
      file,
      options.preview ? importer.fields : undefined,
      options.onProblem,
    );
    const sheet = options.result === 'csv' ? new ResultSheet(file) : undefined;
    const { answer } = report;
    await this.imports.transaction(dry_run, async (database) => {
      const run = { ...database, caller, exactEmails, onProgress };
      await file.job.start?.(run);
      await inTurn(file.batches(keepsIds), async (batch) => {
        for (const [{ source }, outcome] of await this.store(run, kind, file.job, batch)) {
          report.add(source, outcome);
          sheet?.add(outcome);
        }
        onProgress?.(answer.read, file.total);
      });
      await file.job.finish?.(run, answer);
      const { read, imported, updated, skipped } = answer;
      const subject = { type: 'import', id: null, name: kind } as const;
      await audit(run.transaction, caller, 'import', subject, { read, imported, updated, skipped });
      options.signal?.throwIfAborted();
    });

    // The import is stored, so none of these may be taken for its failure.
    if (!dry_run && answer.imported + answer.updated > MANY_ROWS)
      this.analysing = this.imports.analyse(kind).catch(() => undefined);
    if (!dry_run) await Promise.allSettled([this.domains.refresh(), this.invalidator.catchUp()]);
    return { report: report.finish(), sheet };
  }

  /** No answer waits for the planner's statistics, but a command must before it ends. */
  onModuleDestroy(): Promise<void> | undefined {
    return this.analysing;
  }

  private async store(
    run: Run,
    kind: Kind,
    job: Job,
    batch: ReadRow[],
  ): Promise<[ReadRow, Outcome][]> {
    const rows = batch.map(({ value }) => value).filter((value) => !(value instanceof RowProblem));
    const stored = rows.length > 0 ? await job.store(run, rows) : [];
    const outcomes = batch.map((row): [ReadRow, Outcome] => [
      row,
      row.value instanceof RowProblem ? { problems: [row.value] } : (stored.shift() ?? {}),
    ]);
    const ids = outcomes.flatMap(([{ id }, { result }]) => (id ? { id, isHere: !!result } : []));
    if ((kind === 'users' || kind === 'urls') && ids.length > 0)
      await this.imports.noteConflicts(run.transaction, kind, ids);
    return outcomes;
  }
}

function checkOptions(caller: Caller, kind: Kind, options: ImportOptions): void {
  if (kind === 'users') requireAdministrator(caller, 'import users');
  if (options.url_id !== undefined && kind !== 'clicks')
    throw invalid({ url_id: 'is only for clicks' });
  if (options.update && kind !== 'urls') throw invalid({ update: 'is only for links' });
  if (options.result === 'csv' && kind !== 'urls') throw invalid({ result: 'is only for links' });
}

/** Stores one batch at a time, and reads the next meanwhile. */
async function inTurn<Batch>(
  batches: AsyncIterable<Batch>,
  store: (batch: Batch) => Promise<void>,
): Promise<void> {
  let storing = Promise.resolve();
  try {
    for await (const batch of batches) {
      await storing;
      (storing = store(batch)).catch(() => undefined);
    }
  } finally {
    // Also after a failure, or a statement could follow the rollback.
    await storing;
  }
}
