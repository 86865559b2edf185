import type { MigrationInterface, QueryRunner } from 'typeorm';
import { CANCEL_WAITING, lockGently } from './lock-gently';

export class ClosedByImport1801000000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(lockGently('urls', CANCEL_WAITING));
    await runner.query('ALTER TABLE urls ADD closed_for text[]');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE urls DROP closed_for');
  }
}
