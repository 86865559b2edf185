import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { Caller } from '../../platform/access/caller';
import { UTC_NOW } from '../../platform/database/timestamp';
import { boundsOf } from '../../platform/input/list';
import { spanOf } from '../../platform/input/time-range';
import { AuditRow } from './audit.entity';
import { actionsOf, AuditQuery } from './audit.schemas';
import { audit, Subject } from './entries.repository';

const RETENTION_DAYS = 730;
const MOST_FAILURES = 100_000;

@Injectable()
export class AuditRepository {
  constructor(private readonly dataSource: DataSource) {}

  list(query: AuditQuery): Promise<AuditRow[]> {
    const { user_id, action, subject } = query;
    const { from, to } = spanOf(query);
    return this.dataSource.query(
      `SELECT * FROM audit_log WHERE id < $1 AND time >= to_timestamp($3)::timestamp AND time < to_timestamp($4)::timestamp
         AND ($5::bigint IS NULL OR user_id = $5) AND ($6::text[] IS NULL OR action = ANY($6))
         AND ($7 = '' OR strpos(fold_text(concat_ws(E'\\n', subject ->> 'name', actor ->> 'key_name')), fold_text($7)) > 0)
       ORDER BY id DESC LIMIT $2`,
      [
        ...boundsOf(query),
        from / 1000,
        to / 1000,
        user_id,
        action && actionsOf(action),
        subject ?? '',
      ],
    );
  }

  recordExport(caller: Caller, subject: Subject, filters: object): Promise<void> {
    return audit(this.dataSource.manager, caller, 'export', subject, filters);
  }

  async prune(): Promise<void> {
    await this.dataSource.query(
      `DELETE FROM audit_log WHERE time < ${UTC_NOW} - interval '${RETENTION_DAYS} days' OR action = 'sign_in.failed'
         AND id <= (SELECT id FROM audit_log WHERE action = 'sign_in.failed' ORDER BY id DESC OFFSET ${MOST_FAILURES} LIMIT 1)`,
    );
  }
}
