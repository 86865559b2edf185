import type { MigrationInterface, QueryRunner } from 'typeorm';

/** A trigger, so that the cap also holds for the events that replicas of 0.2.0 store. */
const CAP = `
  CREATE TABLE webhook_losses (
    id bigserial PRIMARY KEY, webhook_id bigint NOT NULL, reason text NOT NULL, events integer NOT NULL
  );
  CREATE FUNCTION skip_full_webhooks() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    IF NOT EXISTS (SELECT FROM webhooks WHERE id = NEW.webhook_id AND backlog_full) THEN
      RETURN NEW;
    END IF;
    INSERT INTO webhook_losses (webhook_id, reason, events) VALUES (NEW.webhook_id, 'full', NEW.size);
    RETURN NULL;
  END $$;
  CREATE TRIGGER skip_full_webhooks BEFORE INSERT ON webhook_backlog
    FOR EACH ROW EXECUTE FUNCTION skip_full_webhooks()`;

const HOOKS = `
  ALTER TABLE webhooks
    ADD backlog_full boolean NOT NULL DEFAULT false,
    ADD dropped bigint NOT NULL DEFAULT 0,
    ADD max_bytes integer,
    ADD max_bytes_until timestamp`;

export class WebhookLimits1797900000002 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const sql of [CAP, HOOKS]) await runner.query(sql);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Restore a backup to go back'));
  }
}
