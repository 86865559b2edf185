import type { DataSource } from 'typeorm';

/** Whether the server refuses writes, as a standby or a former primary does. */
export async function isReadOnly(dataSource: DataSource): Promise<boolean> {
  const sql = `SELECT WHERE current_setting('transaction_read_only')::boolean`;
  return (await dataSource.query<unknown[]>(sql)).length > 0;
}
