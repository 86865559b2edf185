import { Injectable } from '@nestjs/common';
import { dateCell, type DateOrder, isDeeperThan, MAX_DEPTH, wholeCell } from '@waypost/tables';
import { z } from 'zod';
import { actorOf, type Caller } from '../../../../platform/access/caller';
import { isAdministrator, mayActFor, mayManage } from '../../../../platform/access/policy';
import type { Owned } from '../../../../platform/access/reach';
import { addUnknownVisitors } from '../../../analytics/clicks/sums.repository';
import { isOwnType } from '../../../events/authorship';
import { details, eventType } from '../../../events/events.v1.schemas';
import type { EventContext } from '../../../events/history/event.entity';
import { addEvents } from '../../../events/history/history.repository';
import { addToTotals } from '../../../urls/totals.repository';
import { type Column, plainLayout } from '../columns';
import {
  type Importer,
  type Job,
  type Outcome,
  readerOf,
  refused,
  type Run,
  withIds,
} from '../importer';
import { ImportsRepository } from '../imports.repository';
import { jsonText } from '../imports.schemas';
import { compareEvents } from './compare-events';

const NOT_YOURS = 'The event is not about a link of yours; only an administrator may import it';

const eventRow = (order: DateOrder | undefined, zone?: string) =>
  z.object({
    id: wholeCell(1).optional(),
    url_id: wholeCell(1).optional(),
    user_id: wholeCell(1).optional(),
    event_type: eventType,
    timestamp: dateCell(order, zone),
    details: jsonText(z.unknown(), 'must be valid JSON')
      .refine(
        (value) => !isDeeperThan(value, MAX_DEPTH),
        `must not be nested deeper than ${MAX_DEPTH} levels`,
      )
      .pipe(details)
      .default({}),
  });
type EventRow = z.infer<ReturnType<typeof eventRow>> & { context?: EventContext };

@Injectable()
export class EventsImporter implements Importer<EventRow> {
  readonly headings = {
    id: ['id'],
    url_id: ['urlid'],
    user_id: ['userid'],
    event_type: ['eventtype'],
    timestamp: ['timestamp'],
    details: ['details'],
  };
  readonly fields = Object.keys(this.headings);
  readonly essential = ['event_type', 'timestamp'];

  constructor(private readonly imports: ImportsRepository) {}

  begin({ kind, columns }: { kind: string; columns: Column[] }): Job<EventRow> {
    const clicks = new Map<number, number>();
    return {
      layout: plainLayout(columns, this.essential, kind),
      reader: readerOf(eventRow),
      store: (run, rows) => this.store(run, rows, clicks),
      // Last, so that the event writer does not wait for the whole import.
      finish: ({ transaction }) =>
        addToTotals(
          transaction,
          Array.from(clicks, ([id, people]) => ({ id, people, bots: 0 })),
        ),
    };
  }

  /** @param counts the clicks that were added, by link */
  private async store(run: Run, rows: EventRow[], counts: Map<number, number>): Promise<Outcome[]> {
    const { transaction } = run;
    const problems = await this.check(run, rows);
    const sound = rows.filter((row) => !problems.has(row));
    const there = await compareEvents(transaction, sound);
    const fresh = await withIds(
      run,
      'events',
      sound.filter((row) => !there.has(row)),
    );
    // Of several rows with one id, the first was added.
    const ids = new Set(await addEvents(transaction, fresh));
    const added = new Set<EventRow>(fresh.filter(({ id }) => ids.delete(id)));
    const repeats = await compareEvents<EventRow>(
      transaction,
      fresh.filter((row) => !added.has(row)),
    );

    const clicks = [...added].flatMap(({ event_type, url_id: urlId, timestamp }) =>
      event_type === 'redirect' && urlId ? { urlId, at: Date.parse(`${timestamp}Z`) } : [],
    );
    await addUnknownVisitors(transaction, clicks);
    for (const { urlId } of clicks) counts.set(urlId, (counts.get(urlId) ?? 0) + 1);
    return rows.map((row) => {
      if (added.has(row)) return { result: 'imported' };
      if (there.get(row) ?? repeats.get(row)) return { result: 'skipped' };
      return (
        problems.get(row) ?? refused(`The id ${String(row.id)} belongs to a different event`, 'id')
      );
    });
  }

  /** Gives the rows that may not refer to their links or users. The others get their context. */
  private async check(
    { caller, transaction }: Run,
    rows: EventRow[],
  ): Promise<Map<EventRow, Outcome>> {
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
    const problems = new Map<EventRow, Outcome>();
    for (const row of rows) {
      const {
        url_id,
        user_id,
        details: { short_code },
      } = row;
      const url = url_id === undefined ? undefined : urlOf(url_id);
      const user = user_id === undefined ? undefined : userOf(user_id);
      const link = typeof url === 'object' ? url : { user_id: null, team_id: null };
      if (!mayManage(caller, link) || !mayActFor(caller, user_id ?? null))
        problems.set(row, refused(NOT_YOURS));
      else if (typeof url === 'string') problems.set(row, refused(url, 'url_id'));
      else if (url && typeof short_code === 'string' && short_code !== url.short_code)
        problems.set(
          row,
          refused(`The event names another short code than that of link ${url.id}`),
        );
      else if (typeof user === 'string') problems.set(row, refused(user, 'user_id'));
      else row.context = contextOf(caller, row, link);
    }
    return problems;
  }
}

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
