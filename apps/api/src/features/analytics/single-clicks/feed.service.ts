import { Injectable } from '@nestjs/common';
import { EventWriter } from '@waypost/events';
import type { Caller } from '../../../platform/access/caller';
import { seenBy } from '../../../platform/access/policy';
import type { Reach } from '../../../platform/access/reach';
import { ClientError } from '../../../platform/errors/client-error';
import type { LongList } from '../../../platform/input/list';
import type { ClickRun } from '../clicks/click-run.entity';
import type { ClickRow } from '../clicks/clicks-table';
import { ClickPresenter } from './click-presenter';
import type { Click, FeedQuery } from './clicks.schemas';
import { FeedRepository } from './feed.repository';

/** A page may have 10,000 destinations of 8 KB, so it is sent in pieces. */
const PIECE = 2500;

/** Clicks in the order of their ids. A cursor is a run of the database, and the last id that was read in it. */
@Injectable()
export class FeedService {
  constructor(
    private readonly feed: FeedRepository,
    private readonly presenter: ClickPresenter,
    private readonly writer: EventWriter,
  ) {}

  async read(caller: Caller, { cursor, limit }: FeedQuery): Promise<LongList<Click>> {
    await this.writer.catchUp();
    const settled = await this.feed.settledId();
    if (settled === undefined)
      throw new ClientError(
        'unavailable',
        'The feed cannot be read from a standby; try again shortly',
      );
    const runs = await this.feed.runs();
    const reach = seenBy(caller);
    const after = cursor === undefined ? 0 : placeOf(cursor, runs, settled);
    const { rows, last } = await this.feed.page(reach, after, settled, limit);
    return { items: this.present(rows, reach), next_cursor: `${runs[0]?.name ?? '0'}-${last}` };
  }

  private async *present(rows: ClickRow[], reach: Reach | null): AsyncGenerator<Click[]> {
    for (let start = 0; start < rows.length; start += PIECE)
      yield await this.presenter.present(rows.slice(start, start + PIECE), reach);
  }
}

/** A later run may have started with lower ids than the reader has seen, and the reader then goes back to those. */
function placeOf(cursor: string, runs: ClickRun[], settled: number): number {
  const [name, id] = cursor.split('-');
  const later = runs.findIndex((run) => run.name === name);
  if (later < 0)
    throw new ClientError(
      'stale_cursor',
      'This cursor is from another database, or from a time that a restore or a fail-over has undone. Start again without it',
    );
  if (later === 0) return Number(id);
  // A writer that has not committed yet may have begun the run even lower.
  return Math.min(Number(id), settled, ...runs.slice(0, later).map((run) => run.after_id));
}
