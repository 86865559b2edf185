import { Injectable } from '@nestjs/common';
import type { Grid } from '@waypost/tables';
import { actorOf, type Caller } from '../../../../platform/access/caller';
import { isAdministrator, mayActFor, mayManage } from '../../../../platform/access/policy';
import type { Owned } from '../../../../platform/access/reach';
import { addUnknownVisitors } from '../../../analytics/clicks/sums.repository';
import { isOwnType } from '../../../events/authorship';
import type { EventContext } from '../../../events/history/event.entity';
import { addToTotals } from '../../../urls/totals.repository';
import {
  type Importer,
  type Job,
  type Numbered,
  type Outcome,
  plainJob,
  plainLayout,
  type Run,
} from '../importer';
import { ImportsRepository } from '../imports.repository';
import type { Column } from '../layout';
import { eventRow, type EventRow } from './event-row';
import { EventsImportRepository } from './events-import.repository';

const NOT_YOURS = 'The event is not about a link of yours; only an administrator may import it';

/** Only an administrator's rows may pass for Waypost's own record. */
function contextOf(
  caller: Caller,
  { event_type }: EventRow,
  link: Owned,
): EventContext | undefined {
  const team_id = link.team_id ?? undefined;
  if (!isAdministrator(caller)) return { actor: actorOf(caller), team_id };
  return team_id === undefined ? undefined : { record: isOwnType(event_type), team_id };
}

@Injectable()
export class EventsImporter implements Importer<EventRow> {
  readonly vocabulary = {
    id: ['id'],
    url_id: ['urlid'],
    user_id: ['userid'],
    event_type: ['eventtype'],
    timestamp: ['timestamp'],
    details: ['details'],
  };
  readonly essential = ['event_type', 'timestamp'];
  readonly fields = Object.keys(this.vocabulary);

  constructor(
    private readonly imports: ImportsRepository,
    private readonly events: EventsImportRepository,
  ) {}

  begin(columns: Column[], grid: Grid): Job<EventRow> {
    const counts = new Map<number, number>();
    return {
      ...plainJob(plainLayout(columns, grid, this.essential), eventRow, (run, rows) =>
        this.store(run, rows, counts),
      ),
      // Last, so that the event writer does not wait for the whole import.
      finish: ({ transaction }) =>
        addToTotals(
          transaction,
          Array.from(counts, ([id, people]) => ({ id, people, bots: 0 })),
        ),
    };
  }

  private async store(
    run: Run,
    rows: Numbered<EventRow>[],
    counts: Map<number, number>,
  ): Promise<Outcome[]> {
    const links = await this.linksOf(run, rows);
    const problems = links.map((link) => (typeof link === 'string' ? link : undefined));
    const sound = rows.flatMap((row, at) => {
      const link = links[at];
      return typeof link === 'object'
        ? Object.assign(row, { context: contextOf(run.caller, row, link) })
        : [];
    });
    const there = await this.events.compare(run.transaction, sound);
    const added = await this.events.add(
      run.transaction,
      sound.filter((row) => !there.has(row)),
    );
    const clicks = [...added].flatMap(({ event_type, url_id, timestamp }) =>
      event_type === 'redirect' && url_id !== undefined
        ? { urlId: url_id, at: Date.parse(`${timestamp}Z`) }
        : [],
    );
    await addUnknownVisitors(run.transaction, clicks);
    for (const { urlId } of clicks) counts.set(urlId, (counts.get(urlId) ?? 0) + 1);
    // A row may also repeat one that this chunk has just added.
    const left = sound.filter((row) => !there.has(row) && !added.has(row));
    for (const [row, same] of await this.events.compare(run.transaction, left))
      there.set(row, same);

    return rows.map((row, at) => {
      if (added.has(row)) return { result: 'imported' };
      if (there.get(row)) return { result: 'skipped' };
      return { problem: problems[at] ?? `The id ${String(row.id)} belongs to a different event` };
    });
  }

  /** For each row, whose its link is, or why the row cannot refer to that link or user. */
  private async linksOf(
    { caller, transaction }: Run,
    rows: EventRow[],
  ): Promise<(Owned | string)[]> {
    const urlOf = await this.imports.referable(
      transaction,
      'urls',
      rows.map((row) => row.url_id),
    );
    const userOf = await this.imports.referable(
      transaction,
      'users',
      rows.map((row) => row.user_id),
    );
    return rows.map(({ url_id, user_id, details }) => {
      const url = url_id === undefined ? undefined : urlOf(url_id);
      const user = user_id === undefined ? undefined : userOf(user_id);
      const link = typeof url === 'object' ? url : { user_id: null, team_id: null };
      if (!mayManage(caller, link) || !mayActFor(caller, user_id ?? null)) return NOT_YOURS;
      if (typeof url === 'string') return url;
      if (url && typeof details.short_code === 'string' && details.short_code !== url.short_code) {
        return `The event names another short code than that of link ${url.id}`;
      }
      return typeof user === 'string' ? user : link;
    });
  }
}
