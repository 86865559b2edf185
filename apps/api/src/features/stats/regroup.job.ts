import { Injectable } from '@nestjs/common';
import { Batcher } from '@waypost/async';
import type { EntityManager } from 'typeorm';
import { RepeatingJob } from '../../platform/database/repeating-job';
import { groupsOf, without } from './groups';
import { Ledger } from './ledger';
import { LedgerRepository } from './ledger.repository';
import { RegroupRepository } from './regroup.repository';
import { Tally } from './tally';

/**
 * Years of rows may each hold a hundred names. A redirect takes several turns of the event loop,
 * and in each it waits for this many to be read or written.
 */
const ROWS_AT_ONCE = 25;

/**
 * Moves a link's earlier clicks when its tags or its owner change, so that the statistics of a tag
 * or a domain are those of the links that it has now, and yet are read from a few rows.
 */
@Injectable()
export class RegroupJob extends RepeatingJob {
  protected readonly intervalMs = 5000;

  /** Callers share a run, and so a connection. */
  private readonly runs = new Batcher<null, undefined>(
    async () => {
      while (!this.stopped && (await this.changes.hasChanges()))
        await this.rows.exclusively(this.regroup);
      return [];
    },
    { concurrency: 1 },
  );

  constructor(
    private readonly changes: RegroupRepository,
    private readonly rows: LedgerRepository,
  ) {
    super();
  }

  /** Resolves once every link's clicks are in its present groups. */
  work(): Promise<void> {
    return this.runs.load(null);
  }

  private readonly regroup = async (transaction: EntityManager): Promise<void> => {
    const ids = await this.changes.takeChanges(transaction);
    const { before, after } = await this.changes.renew(transaction, ids);
    const moves = new Map(
      ids.flatMap((id) => {
        const [old, now] = [groupsOf(before.get(id)), groupsOf(after.get(id))];
        const move = { left: without(old, now), joined: without(now, old) };
        return move.left.length + move.joined.length > 0 ? [[id, move]] : [];
      }),
    );

    const ledger = new Ledger(this.rows, transaction, ROWS_AT_ONCE);
    for await (const page of this.changes.rowsOf(transaction, [...moves.keys()], ROWS_AT_ONCE)) {
      for (const { owner, span, quarter, ...figures } of page) {
        const { left = [], joined = [] } = moves.get(owner) ?? {};
        const [out, into] = [Tally.ofUrl(figures, -1), Tally.ofUrl(figures, 1)];
        for (const group of left) ledger.add({ ...group, span, quarter }, out);
        for (const group of joined) ledger.add({ ...group, span, quarter }, into);
      }
      await ledger.storeIfFull();
    }
    await ledger.store();
  };
}
