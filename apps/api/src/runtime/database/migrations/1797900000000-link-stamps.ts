import type { MigrationInterface, QueryRunner } from 'typeorm';
import { lockGently } from './lock-gently';

/** With those that the next migrations alter: taken later, they would deadlock with a batch of clicks. */
const ALTERED =
  'webhook_backlog, webhooks, urls, events, domains, users, api_keys, sessions, clicked_urls';

export class LinkStamps1797900000000 implements MigrationInterface {
  /** Existing links get 0, as a random value for each would rewrite the table. */
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`${lockGently(ALTERED)};
      ALTER TABLE urls ADD stamp integer NOT NULL DEFAULT 0;
      ALTER TABLE urls ALTER stamp SET DEFAULT hashtext(gen_random_uuid()::text)`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE urls DROP stamp');
  }
}
