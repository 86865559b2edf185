import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { Caller } from '../../../platform/access/caller';
import { requireAdministrator } from '../../../platform/access/policy';
import { ClientError } from '../../../platform/errors/client-error';
import { spanOf } from '../../../platform/input/time-range';
import { takeFromTotals } from '../../urls/totals.repository';
import { audit } from '../../users/audit/entries.repository';
import type { Filters } from '../stats/filters.schemas';
import { QueryLimiter } from '../stats/query-limiter';
import { Selections } from '../stats/selections';
import type { RemovalQuery } from './clicks.schemas';
import { removeClicks } from './removal.repository';

/** Removes junk from the clicks, and from every figure with them. */
@Injectable()
export class RemovalService {
  constructor(
    private readonly dataSource: DataSource,
    private readonly limiter: QueryLimiter,
    private readonly selections: Selections,
  ) {}

  /** Gives how many there were. */
  async remove(caller: Caller, query: RemovalQuery, filters: Filters): Promise<number> {
    requireAdministrator(caller, 'delete clicks');
    const { dry_run, tz, ...range } = query;
    const given = Object.entries<unknown>({ ...range, ...filters }).filter(
      ([, value]) => value !== undefined,
    );
    if (given.length === 0)
      throw new ClientError(
        'invalid_fields',
        'Say which clicks to delete, with url_id, from, to or a filter',
      );
    const [selection, span] = [await this.selections.of(caller, query, filters), spanOf(query)];
    await this.limiter.catchUp();
    return this.dataSource.transaction(async (transaction) => {
      const links = await removeClicks(transaction, selection, span, dry_run);
      const deleted = links.reduce((sum, { people, bots }) => sum + people + bots, 0);
      if (dry_run || deleted === 0) return deleted;
      const subject = { type: 'clicks', id: null, name: null };
      await audit(transaction, caller, 'clicks.deleted', subject, {
        deleted,
        tz,
        ...Object.fromEntries(given),
      });
      await takeFromTotals(transaction, links);
      return deleted;
    });
  }
}
