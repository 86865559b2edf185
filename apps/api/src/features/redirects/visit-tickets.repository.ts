import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { UTC_NOW } from '../../platform/database/timestamp';

/** Long enough for a second tap on a slow line, and too short for the next person at that screen. */
const OLDEST = `${UTC_NOW} - interval '1 minute'`;

@Injectable()
export class VisitTicketsRepository {
  constructor(private readonly dataSource: DataSource) {}

  async isFresh(digest: string): Promise<boolean> {
    const sql = `SELECT FROM visit_tickets WHERE digest = $1 AND used_at > ${OLDEST}`;
    return (await this.dataSource.query<unknown[]>(sql, [digest])).length > 0;
  }

  /**
   * Hands those that are not fresh to `admit`, and keeps them unless it gives them back. Whoever
   * brings the same ticket meanwhile waits for that. Each call also clears some old ones out.
   */
  async spend(
    digests: string[],
    admit: (transaction: EntityManager, unused: string[]) => Promise<string[]>,
  ): Promise<void> {
    await this.dataSource.transaction(async (transaction) => {
      const unused = await transaction.query<{ digest: string }[]>(
        `INSERT INTO visit_tickets (digest) SELECT DISTINCT unnest($1::text[]) ORDER BY 1
         ON CONFLICT (digest) DO UPDATE SET used_at = DEFAULT WHERE visit_tickets.used_at <= ${OLDEST}
         RETURNING digest`,
        [digests],
      );
      const refused = await admit(
        transaction,
        unused.map(({ digest }) => digest),
      );
      await transaction.query(
        `DELETE FROM visit_tickets WHERE digest = ANY($1::text[] || ARRAY(
           SELECT digest FROM visit_tickets WHERE used_at <= ${OLDEST} LIMIT 1000 FOR UPDATE SKIP LOCKED))`,
        [refused],
      );
    });
  }
}
