import { Injectable } from '@nestjs/common';
import { type HealthIndicatorResult, HealthIndicatorService } from '@nestjs/terminus';
import { DeadlineError, withDeadline } from '@waypost/async';
import { DataSource } from 'typeorm';
import { isReadOnly } from '../../platform/database/read-only';

const PATIENCE_MS = 2000;

@Injectable()
export class DatabaseHealth {
  constructor(
    private readonly dataSource: DataSource,
    private readonly indicators: HealthIndicatorService,
  ) {}

  async check(): Promise<HealthIndicatorResult> {
    const database = this.indicators.check('database');
    try {
      const readOnly = await withDeadline(isReadOnly(this.dataSource), PATIENCE_MS);
      return readOnly ? database.down('It is read-only') : database.up();
    } catch (error) {
      // The route is public, and the driver's words name the server.
      return database.down(error instanceof DeadlineError ? error.message : undefined);
    }
  }
}
