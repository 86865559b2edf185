import { Injectable, Logger } from '@nestjs/common';
import { BYTE_ORDER_MARK, toCsv } from '@waypost/tables';
import { actorOf, Caller } from '../../../platform/access/caller';
import { sqlStateOf } from '../../../platform/database/faults';
import { RepeatingJob } from '../../../platform/database/repeating-job';
import { List, toList } from '../../../platform/input/list';
import { AuditRepository } from './audit.repository';
import { AuditEntry, AuditQuery } from './audit.schemas';

const CSV_PAGE = 1000;
/** A read-only server, or a full disk. */
const CANNOT_WRITE = /^(25006|53100)$/;

/** Reads the audit log, and keeps it within its limits. */
@Injectable()
export class AuditService extends RepeatingJob {
  protected readonly intervalMs = 3_600_000;
  private readonly logger = new Logger(AuditService.name);

  constructor(private readonly entries: AuditRepository) {
    super();
  }

  async list(query: AuditQuery): Promise<List<AuditEntry>> {
    return toList(
      await this.entries.list(query),
      query,
      ({ id, time, actor, action, subject, changes }) => ({
        id,
        time: `${time}Z`,
        actor,
        action,
        subject,
        changes,
      }),
    );
  }

  async *csv(caller: Caller, query: AuditQuery): AsyncGenerator<string> {
    let header = `${BYTE_ORDER_MARK}id,time,user_id,username,key_name,via,action,subject_type,subject_id,subject,changes\r\n`;
    for (let cursor: string | null | undefined = query.cursor; cursor !== null; header = '') {
      const page = await this.list({ ...query, cursor, limit: CSV_PAGE });
      if (header) await this.noteExport(caller, 'audit log', query);
      const rows = page.items.map(({ id, time, actor, action, subject, changes }) => [
        id,
        time,
        actor?.user_id,
        actor?.username,
        actor?.key_name,
        actor?.via,
        action,
        subject?.type,
        subject?.id,
        subject?.name,
        JSON.stringify(changes),
      ]);
      yield header + toCsv(rows.map((row) => row.map((cell) => String(cell ?? ''))));
      cursor = page.next_cursor;
    }
  }

  /** Before any of it is sent. Where nothing can be written, an export may be the rescue, so it goes to the log instead. */
  async noteExport(
    caller: Caller,
    name: 'links' | 'clicks' | 'audit log',
    query: object,
  ): Promise<void> {
    const filters = Object.fromEntries(
      Object.entries(query).filter(([field]) => !/^(format|limit|cursor|tz)$/.test(field)),
    );
    await this.entries
      .recordExport(caller, { type: 'export', id: null, name }, filters)
      .catch((error: unknown) => {
        if (!CANNOT_WRITE.test(sqlStateOf(error))) throw error;
        this.logger.warn(
          `The audit log could not take an export of ${name} by ${JSON.stringify(actorOf(caller))}`,
        );
      });
  }

  protected work(): Promise<void> {
    return this.entries.prune();
  }
}
