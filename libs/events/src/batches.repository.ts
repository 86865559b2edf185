import { Inject, Injectable } from '@nestjs/common';
import type { OnServe } from '@waypost/async';
import type { Batch } from './batch';
import type { Source } from './entry';
import { EVENT_WRITER_OPTIONS, type EventWriterOptions } from './event-writer.options';
import { WriterPosition } from './writer-position.entity';

// The token tells databases apart, and the object ids tell one from its copy or restored backup.
const IDENTITY = `
  SELECT left(md5(concat_ws(' ', (SELECT token FROM database_identity LIMIT 1),
    'database_identity'::regclass::oid, oid)), 16) AS id
  FROM pg_database WHERE datname = current_database()`;

/**
 * Moves a source from $2 on to $3, unless some of that was stored before, or it belongs to another database
 * than this ($4). A journal's position never ages, as its file may lie on a machine that is off for months.
 */
const ADVANCE = `
  WITH database AS (${IDENTITY}), advanced AS (
    INSERT INTO event_writers AS writer (id, position, written_at)
    SELECT $1, $3, CASE WHEN $4::text IS NULL THEN now() ELSE 'infinity' END FROM database WHERE coalesce($4, id) = id
    ON CONFLICT (id) DO UPDATE SET position = excluded.position, written_at = excluded.written_at
    WHERE writer.position <= $2 RETURNING 1
  ) SELECT EXISTS (SELECT FROM advanced) AS stored, id AS database,
    (SELECT position FROM event_writers WHERE id = $1) AS position FROM database`;

const APPLICATION = 'waypost events';

// Writers that share a link wait for each other all the time, but only for a moment.
const LAG = `
  SELECT EXISTS (
    SELECT FROM unnest($1::uuid[], $2::bigint[]) AS journal (id, last)
    WHERE last > coalesce((SELECT position FROM event_writers WHERE id = journal.id), 0)
  ) AS unstored, EXISTS (
    SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'
      AND application_name = '${APPLICATION}' AND query_start < now() - interval '0.5 s'
  ) AS blocked`;

interface Lag {
  /** Whether one of the journals is not yet stored up to its `end`. */
  unstored: boolean;
  /** Whether any writer's batch waits for a lock. */
  blocked: boolean;
}

interface Outcome {
  stored: boolean;
  /** How far the database has got in the source. */
  position: number;
  database: string;
}

/** Data exceptions, broken constraints, exceeded limits and errors raised by triggers. */
const REFUSED_DATA = /^(22|23|54|P0)/;

@Injectable()
export class BatchesRepository implements OnServe {
  constructor(@Inject(EVENT_WRITER_OPTIONS) private readonly options: EventWriterOptions) {}

  async onServe(): Promise<void> {
    // A read-only server must not stop the start, and a later one will tidy up.
    await this.options.dataSource
      .query(`DELETE FROM event_writers WHERE written_at < now() - interval '30 days'`)
      .catch(() => undefined);
  }

  async identity(): Promise<string> {
    return (await this.options.dataSource.query<[{ id: string }]>(IDENTITY))[0].id;
  }

  /** Stores the entries that follow the source's position. Safe to repeat, from any process. */
  async store(source: Source, batch: Batch): Promise<Outcome> {
    const { dataSource, store } = this.options;
    const { id, position, database } = source;
    return dataSource.transaction(async (transaction) => {
      await transaction.query(`SET LOCAL application_name = '${APPLICATION}'`);
      const [outcome] = await transaction.query<[Outcome]>(ADVANCE, [
        id,
        position,
        batch.end,
        database,
      ]);
      if (!outcome.stored) {
        const writer = await transaction.findOneBy(WriterPosition, { id });
        return { ...outcome, position: writer?.position ?? position };
      }
      // The ids of the dictionary were stored with earlier batches, which a fail-over or a restore can undo.
      if (batch.dictionary.stored > 0 && outcome.position !== position)
        throw new Error('The database has lost the last batch');
      await store(transaction, batch, `${id}-${batch.end}`);
      return { ...outcome, position: batch.end };
    });
  }

  async lagOf(journals: { id: string; end: number }[]): Promise<Lag> {
    const [lag] = await this.options.dataSource.query<[Lag]>(LAG, [
      journals.map(({ id }) => id),
      journals.map(({ end }) => end),
    ]);
    return lag;
  }

  /** Lets the position of a journal that is gone age, and so be deleted in time. */
  async retire(id: string): Promise<void> {
    await this.options.dataSource.query(
      'UPDATE event_writers SET written_at = now() WHERE id = $1',
      [id],
    );
  }
}

/** Whether PostgreSQL objects to the batch itself, so that repeating it cannot help. */
export function isRefusal(error: unknown): boolean {
  return REFUSED_DATA.test((error as { code?: string }).code ?? '');
}
