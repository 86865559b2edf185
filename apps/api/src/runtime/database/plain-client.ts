import { Client } from 'pg';

const PATIENCE_MS = 10_000;

/** Runs `work` on a new connection, which has none of Waypost's session settings. */
export async function withPlainClient<T>(
  url: string,
  work: (client: Client) => Promise<T>,
): Promise<T> {
  const client = new Client({
    connectionString: url,
    application_name: 'waypost',
    connectionTimeoutMillis: PATIENCE_MS,
    query_timeout: PATIENCE_MS,
  });
  // The query that is under way gets the error too.
  await client.on('error', () => undefined).connect();
  // Not awaited, as a server that has gone silent never confirms the end.
  return work(client).finally(() => void client.end());
}
