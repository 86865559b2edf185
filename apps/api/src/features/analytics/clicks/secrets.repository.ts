import { Injectable } from '@nestjs/common';
import { InjectDataSource } from '@nestjs/typeorm';
import { DataSource, LessThan, MoreThanOrEqual } from 'typeorm';
import { sqlStateOf } from '../../../platform/database/faults';
import { LOCK_NOT_AVAILABLE } from '../../../platform/database/lock';
import { BACKGROUND } from '../../../platform/database/pools';
import { ClickSecret } from './click-secret.entity';

@Injectable()
export class SecretsRepository {
  constructor(@InjectDataSource(BACKGROUND) private readonly dataSource: DataSource) {}

  /** Stores those that no replica has stored yet, and returns what all are to use. */
  async agreeOn(offered: ClickSecret[]): Promise<ClickSecret[]> {
    const days = offered.map(({ day }) => day);
    await this.dataSource.query(
      'INSERT INTO click_secrets SELECT * FROM unnest($1::int[], $2::text[]) ON CONFLICT DO NOTHING',
      [days, offered.map(({ secret }) => secret)],
    );
    return this.dataSource.query('SELECT * FROM click_secrets WHERE day = ANY($1)', [days]);
  }

  /** A deleted row stays in the table's file, so the file is made anew. While a backup reads it, that waits for a later call. */
  async destroyBefore(day: number): Promise<void> {
    if (!(await this.dataSource.manager.existsBy(ClickSecret, { day: LessThan(day) }))) return;
    await this.dataSource
      .transaction(async (transaction) => {
        await transaction.query('SET LOCAL lock_timeout = 100; LOCK click_secrets');
        const kept = await transaction.findBy(ClickSecret, { day: MoreThanOrEqual(day) });
        await transaction.clear(ClickSecret);
        await transaction.insert(ClickSecret, kept);
      })
      .catch((error: unknown) => {
        if (sqlStateOf(error) !== LOCK_NOT_AVAILABLE) throw error;
      });
  }
}
