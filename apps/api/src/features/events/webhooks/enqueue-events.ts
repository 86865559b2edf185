import { type Batch, isClick } from '@waypost/events';
import type { EntityManager } from 'typeorm';
import { numbers } from '../../../platform/database/statement';

const EVENTS_A_ROW = 500;
/** An event that is longer gets a row of its own. */
const LONG_LINE = 1000;

/** Gives each webhook a copy of a batch's events, in rows that fit one delivery. */
export async function enqueueEvents(
  transaction: EntityManager,
  batch: Batch,
  name: string,
): Promise<void> {
  const groups = await transaction.query<{ types: string[] }[]>(
    'SELECT DISTINCT types FROM webhooks',
  );
  for (const { types } of groups) {
    const rows = rowsOf(batch, types);
    if (rows.length === 0) continue;
    await transaction.query(
      `INSERT INTO webhook_backlog (webhook_id, batch, size, events)
       SELECT id, $2, size, events FROM webhooks,
         ROWS FROM (unnest($3::int[]), string_to_table($4, E'\\n\\n')) WITH ORDINALITY AS part (size, events, n)
       WHERE types = $1 ORDER BY n`,
      [
        types,
        name,
        numbers(rows.map(({ length }) => length)),
        rows.map((lines) => lines.join('\n')).join('\n\n'),
      ],
    );
  }
}

function rowsOf({ events }: Batch, types: string[]): string[][] {
  const rows: string[][] = [];
  let open: string[] | undefined;
  for (const [at, event] of events.entries()) {
    if (!types.includes(isClick(event) ? 'redirect' : event.type)) continue;
    const line = `${at + 1}\t${fieldsOf(event).join('\t')}`;
    const isLong = line.length > LONG_LINE;
    if (!open || isLong) rows.push((open = []));
    if (open.push(line) === EVENTS_A_ROW || isLong) open = undefined;
  }
  return rows;
}

function fieldsOf(event: Batch['events'][number]): unknown[] {
  if (!isClick(event))
    return [event.type, event.at, event.urlId, event.userId, event.details, event.context, ''];
  const { at, target, referrer, profile } = event;
  const visitor = referrer ? `${referrer.text}\t${profile.text}` : profile.text;
  return ['redirect', at, target.urlId, target.userId, target.details, target.id, visitor];
}
