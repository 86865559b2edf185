import type { MigrationInterface, QueryRunner } from 'typeorm';
import { lockGently } from './lock-gently';

const NOW = `timestamp NOT NULL DEFAULT timezone('UTC', now())`;

const TABLES = `
  ${lockGently('urls, domains, users, api_keys, sessions')};
  CREATE TABLE teams (
    id serial PRIMARY KEY, name text NOT NULL CONSTRAINT teams_name_key UNIQUE, oidc_group text, created_at ${NOW}
  );
  CREATE TABLE team_members (
    user_id bigint REFERENCES users ON DELETE CASCADE,
    team_id integer REFERENCES teams ON DELETE CASCADE,
    PRIMARY KEY (user_id, team_id)
  );
  CREATE INDEX team_members_by_team ON team_members (team_id);
  ALTER TABLE urls ADD team_id integer REFERENCES teams ON DELETE SET NULL;
  ALTER TABLE domains ADD shared boolean NOT NULL DEFAULT false;

  CREATE TABLE reports (
    id bigserial PRIMARY KEY, name text NOT NULL, digest bytea NOT NULL CONSTRAINT reports_digest_key UNIQUE,
    user_id bigint REFERENCES users ON DELETE CASCADE,
    key_id bigint REFERENCES api_keys ON DELETE CASCADE,
    url_id bigint, url_stamp integer, tag text,
    domain_id integer REFERENCES domains ON DELETE CASCADE,
    expires_at timestamp, created_at ${NOW}
  );

  CREATE TABLE audit_log (
    id bigserial PRIMARY KEY, time ${NOW}, user_id bigint, actor jsonb, action text NOT NULL,
    subject jsonb, changes jsonb NOT NULL
  );
  CREATE INDEX audit_log_by_action ON audit_log (action, id);
  CREATE INDEX audit_log_by_user ON audit_log (user_id, id);
  CREATE INDEX audit_log_by_time ON audit_log (time);

  ALTER TABLE users
    ADD second_factor boolean NOT NULL DEFAULT false,
    ADD totp_secret text,
    ADD totp_step integer,
    ADD recovery_digests text[];
  ALTER TABLE sessions ADD method text`;

/** Also for earlier releases, which name no method, and for a sign-in that races turning the factor on. */
const NO_WAY_ROUND = `
  CREATE FUNCTION check_second_factor() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    RETURN CASE WHEN NOT EXISTS (SELECT FROM users WHERE id = NEW.user_id AND second_factor) THEN NEW END;
  END $$;
  CREATE TRIGGER check_second_factor BEFORE INSERT ON sessions FOR EACH ROW
    WHEN (NEW.key_id IS NULL AND coalesce(NEW.method, 'password') = 'password') EXECUTE FUNCTION check_second_factor()`;

export class Organisations1797900000008 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const sql of [TABLES, NO_WAY_ROUND]) await runner.query(sql);
    await runner.query(`INSERT INTO cache_invalidations (key) VALUES ('*')`);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Undoing this would drop second factors; restore a backup'));
  }
}
