import type { INestApplicationContext } from '@nestjs/common';
import { getDataSourceToken } from '@nestjs/typeorm';
import type { DataSource } from 'typeorm';
import { DomainDirectory } from '../../features/domains/domain-directory';
import { BACKGROUND } from '../../platform/database/pools';
import { DatabaseWatch } from './database-watch';

/** Opens the pools to a database that is migrated, and reads what every request needs. It can be repeated. */
export async function connect(app: INestApplicationContext): Promise<void> {
  for (const name of [undefined, BACKGROUND]) {
    const dataSource = app.get<DataSource>(getDataSourceToken(name));
    if (!dataSource.isInitialized) await dataSource.initialize();
  }
  await Promise.all([app.get(DatabaseWatch).start(), app.get(DomainDirectory).refresh()]);
}
