import type { MigrationInterface, QueryRunner } from 'typeorm';
import { lockGently } from './lock-gently';

const COLUMN = `
  ${lockGently('urls, clicked_urls')};
  ALTER TABLE clicked_urls ADD team_id integer;
  INSERT INTO changed_urls (url_id) SELECT NULL WHERE EXISTS (SELECT FROM teams);

  CREATE FUNCTION note_team_change() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    INSERT INTO changed_urls (url_id) VALUES (NEW.id);
    RETURN NULL;
  END $$;
  CREATE TRIGGER note_team_change AFTER UPDATE OF team_id ON urls
    FOR EACH ROW WHEN (OLD.team_id IS DISTINCT FROM NEW.team_id) EXECUTE FUNCTION note_team_change()`;

/** Earlier releases rank links too, and name no team. This is the sixteenth migration. */
const OLD_REPLICAS = `
  CREATE FUNCTION name_team() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    NEW.team_id := (SELECT team_id FROM urls WHERE id = NEW.url_id);
    RETURN NEW;
  END $$;
  CREATE TRIGGER name_team BEFORE INSERT OR UPDATE ON clicked_urls
    FOR EACH ROW WHEN (coalesce(nullif(current_setting('waypost.schema', true), ''), '0')::int < 16)
    EXECUTE FUNCTION name_team()`;

export class RanksByTeam1797900000009 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const sql of [COLUMN, OLD_REPLICAS]) await runner.query(sql);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('This cannot be undone; restore a backup'));
  }
}
