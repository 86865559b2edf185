import type { MigrationInterface, QueryRunner } from 'typeorm';

export class VisitTickets1797900000004 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE visit_tickets (
        digest text PRIMARY KEY, used_at timestamp NOT NULL DEFAULT timezone('UTC', now())
      );
      CREATE INDEX visit_tickets_by_time ON visit_tickets (used_at)`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE visit_tickets');
  }
}
