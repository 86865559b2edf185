import type { MigrationInterface, QueryRunner } from 'typeorm';

export class ServerRun1797900000005 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE UNLOGGED TABLE server_run (
        id integer PRIMARY KEY, started text NOT NULL, started_before text, written_by text NOT NULL
      )`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE server_run');
  }
}
