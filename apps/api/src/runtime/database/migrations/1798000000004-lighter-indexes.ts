import type { MigrationInterface, QueryRunner } from 'typeorm';

/** A link has few tags, so a list of pending entries would only take room. */
const INDEXES = `
  ALTER INDEX urls_by_tag SET (fastupdate = off);
  SELECT gin_clean_pending_list('urls_by_tag')`;

export class LighterIndexes1798000000004 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(INDEXES);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('This cannot be undone; restore a backup'));
  }
}
