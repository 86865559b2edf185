import { Inject, Injectable, Logger, type OnModuleDestroy } from '@nestjs/common';
import type { OnServe } from '@waypost/async';
import { InjectMetric } from '@willsoto/nestjs-prometheus';
import { Gauge } from 'prom-client';
import { BatchesRepository } from '../batches.repository';
import { EventStorer } from '../event-storer';
import { EVENT_WRITER_OPTIONS, type EventWriterOptions } from '../event-writer.options';
import { Journal } from './journal';
import { OwnJournal } from './own-journal';
import { type FoundJournal, survey } from './survey';

const INTERVAL_MS = 500;
/** Only a journal that is this quiet has its lock tried, since trying starts a program. */
const QUIET_MS = 1500;

/** Looks after the folder of journals: measures it, and stores what dead processes have left. */
@Injectable()
export class JournalKeeper implements OnServe, OnModuleDestroy {
  /** Other processes' journals of this database that held events a moment ago. */
  others: FoundJournal[] = [];
  private stopped = false;
  private recovering = false;
  private timer: NodeJS.Timeout | undefined;
  private readonly reported = new Set<string>();
  private readonly logger = new Logger('Journal');

  constructor(
    @Inject(EVENT_WRITER_OPTIONS) private readonly options: EventWriterOptions,
    private readonly own: OwnJournal,
    private readonly batches: BatchesRepository,
    private readonly storer: EventStorer,
    @InjectMetric('event_journal_bytes') private readonly bytes: Gauge,
  ) {}

  /** The identity of the database that the journal is for. */
  get database(): string {
    return this.own.database;
  }

  async onServe(): Promise<void> {
    await this.start(await this.batches.identity());
  }

  /** Only the first call counts. A journal that later meets another database is left alone. */
  async start(database: string): Promise<void> {
    if (this.own.database) return;
    this.own.database = database;
    if (this.options.journal) await this.run(this.options.journal.folder);
  }

  async onModuleDestroy(): Promise<void> {
    this.stopped = true;
    clearTimeout(this.timer);
    const { journal } = this.own;
    this.own.close();
    if (journal) await this.retire(journal).catch(() => undefined);
  }

  private async run(root: string): Promise<void> {
    await this.own.tend();
    const others = await survey(root, this.own.journal?.folder);
    this.others = others.filter(
      ({ database, bytes }) => database === this.own.database && bytes > 0,
    );
    this.own.othersBytes = others.reduce((sum, { bytes }) => sum + bytes, 0);
    this.bytes.set(this.own.othersBytes + (this.own.journal?.size ?? 0));
    if (this.stopped) return;
    if (!this.recovering) void this.recoverAll(others.filter(({ quietMs }) => quietMs > QUIET_MS));
    this.timer = setTimeout(() => void this.run(root), INTERVAL_MS);
  }

  private async recoverAll(quiet: FoundJournal[]): Promise<void> {
    this.recovering = true;
    for (const found of quiet) {
      await this.recover(found).catch((error: unknown) => {
        // Another process has just finished with it.
        if ((error as NodeJS.ErrnoException).code === 'ENOENT') return;
        this.reportOnce(
          'warn',
          `The journal ${found.folder} cannot be read, and will be tried again: ${String(error)}`,
        );
      });
    }
    this.recovering = false;
  }

  private async recover({ folder, database, bytes }: FoundJournal): Promise<void> {
    if (database !== this.own.database) {
      const problem = `The journal ${folder} belongs to another database than this one (${this.own.database})`;
      if (bytes > 0) this.reportOnce('warn', `${problem}, and is left alone`);
      return;
    }
    const journal = Journal.open(folder);
    if (!journal) return;
    try {
      if (bytes > 0)
        this.reportOnce('log', `Storing the events that a process has left in ${folder}`);
      await this.storer.drain(journal);
    } finally {
      journal.close();
    }
    await this.retire(journal);
  }

  private async retire({ id, position, end }: Journal): Promise<void> {
    if (position >= end) await this.batches.retire(id);
  }

  private reportOnce(level: 'log' | 'warn', message: string): void {
    if (!this.reported.has(message)) this.logger[level](message);
    this.reported.add(message);
  }
}
