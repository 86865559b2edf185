import type { DataSource, EntityManager } from 'typeorm';

/** Whether the server refuses writes, as a standby or a former primary does. */
export async function isReadOnly(through: DataSource | EntityManager): Promise<boolean> {
  const sql = `SELECT WHERE current_setting('transaction_read_only')::boolean`;
  return (await through.query<unknown[]>(sql)).length > 0;
}
