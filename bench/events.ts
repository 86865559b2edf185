import type { Rig } from './rig';

/** It gets a tenth of all events, and the newest, which is the hard case for an index. */
export const HOT_LINK = 1;

/** Ten events for each of the links after `from`, up to `to`. */
export async function addEvents(rig: Rig, from: number, to: number): Promise<void> {
  // Building indexes afterwards is several times quicker than keeping them up.
  const indexes = await rig.query<{ indexname: string; indexdef: string }>(
    `SELECT indexname, indexdef FROM pg_indexes WHERE indexname LIKE 'events_%' AND indexname <> 'events_pkey'`,
  );
  await rig.query(`
    DROP INDEX ${indexes.map((index) => index.indexname).join()};
    INSERT INTO events (url_id, user_id, event_type, timestamp, details)
    SELECT link, 1 + link % 100, CASE WHEN n % 5000 = 0 THEN 'updated' ELSE 'redirect' END,
      timestamp '2025-01-01' + n * interval '1 second', '{"short_code":"c1"}'
    FROM generate_series(${from * 10 + 1}, ${to * 10}) n,
      LATERAL (SELECT CASE WHEN n > ${from + to * 9} THEN ${HOT_LINK} ELSE 101 + n::bigint * 7919 % ${to - 100} END) AS l (link);
    SET LOCAL maintenance_work_mem = '1GB';
    ${indexes.map((index) => index.indexdef).join(';')}`);
}
