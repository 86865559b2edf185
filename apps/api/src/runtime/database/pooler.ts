import type { Client } from 'pg';
import { withPlainClient } from './plain-client';

const SHARED = `connections do not keep their settings, so this is a pooler in transaction or statement mode.
Waypost needs session settings and session locks. Connect it directly, or set pool_mode = session.`;

/** Throws if clients take turns on the server's connections, which would mix up locks and settings. */
export function checkSessions(url: string): Promise<void> {
  return withPlainClient(url, (one) => withPlainClient(url, (other) => compare([one, other])));
}

async function compare(clients: Client[]): Promise<void> {
  for (const [n, client] of clients.entries()) await client.query(`SET waypost.probe = ${n}`);
  for (const [n, client] of clients.entries()) {
    // More than once, as a pooler may come back to the right connection by chance.
    for (let round = 0; round < 5; round++) {
      const sql = `SELECT WHERE current_setting('waypost.probe', true) = '${n}'`;
      if ((await client.query(sql)).rowCount === 0) throw new Error(SHARED);
    }
  }
}
