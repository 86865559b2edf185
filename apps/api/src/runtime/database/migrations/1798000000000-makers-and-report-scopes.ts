import type { MigrationInterface, QueryRunner } from 'typeorm';
import { CANCEL_WAITING, lockGently } from './lock-gently';

const NOW = `timestamp NOT NULL DEFAULT timezone('UTC', now())`;

/** With those that the next migrations alter: taken later, they would deadlock with a batch of clicks. */
const ALTERED = `events, urls, users, teams, sessions, webhooks, reports, former_destinations,
  clicked_urls, changed_urls, pending_clicks, event_writers, click_totals, click_names, click_sums, click_stats, unranked_urls`;

const MAKERS = `
  CREATE TABLE makers (
    id bigserial PRIMARY KEY, type text NOT NULL, subject_id bigint NOT NULL,
    user_id bigint, key_id bigint, made_at ${NOW}
  );
  CREATE INDEX makers_by_subject ON makers (type, subject_id);
  CREATE INDEX makers_by_user ON makers (user_id);

  INSERT INTO makers (type, subject_id, user_id, key_id, made_at)
  SELECT 'report', id, user_id, key_id, created_at FROM reports;

  -- The audit log names a key only by its name, so its holder's newest key of that name is taken.
  INSERT INTO makers (type, subject_id, user_id, key_id, made_at)
  SELECT type, subject_id, user_id, (
    SELECT (made.subject ->> 'id')::bigint FROM audit_log made
    WHERE made.action = 'key.created' AND made.id < entry.id AND made.subject ->> 'name' = entry.actor ->> 'key_name'
      AND (made.changes ->> 'user_id')::bigint IS NOT DISTINCT FROM entry.user_id
    ORDER BY made.id DESC LIMIT 1
  ), time FROM (
    SELECT *, (subject ->> 'id')::bigint AS subject_id,
      CASE action WHEN 'user.invited' THEN 'invitation' ELSE subject ->> 'type' END AS type,
      id = max(id) OVER (PARTITION BY action, subject ->> 'id') AS is_latest
    FROM audit_log WHERE action IN ('key.created', 'user.invited', 'webhook.created')
      OR action = 'webhook.updated' AND changes ?| '{new_address,new_secret}'
  ) entry WHERE type <> 'invitation'
    OR is_latest AND subject_id IN (SELECT id FROM users WHERE invitation_digest IS NOT NULL);

  -- Whoever made a key also stands behind what it made.
  WITH RECURSIVE chain AS (
    SELECT type, subject_id, NULL::bigint AS user_id, key_id, made_at FROM makers WHERE key_id IS NOT NULL
    UNION
    SELECT chain.type, chain.subject_id, makers.user_id, makers.key_id, chain.made_at
    FROM chain JOIN makers ON makers.type = 'key' AND makers.subject_id = chain.key_id
  ) INSERT INTO makers (type, subject_id, user_id, made_at)
  SELECT DISTINCT type, subject_id, user_id, made_at FROM chain WHERE user_id IS NOT NULL`;

const ACCOUNTS = `
  ALTER TABLE webhooks ADD paused boolean NOT NULL DEFAULT false;

  ALTER TABLE sessions ADD created_at ${NOW};
  UPDATE sessions SET created_at = expires_at - interval '30 days';

  ALTER TABLE users ADD role_from_provider boolean NOT NULL DEFAULT false;
  UPDATE users SET role_from_provider = true FROM (
    SELECT DISTINCT ON (1) (subject ->> 'id')::bigint AS id, actor ->> 'via' AS via FROM audit_log
    WHERE action = 'user.updated' AND changes ? 'role' ORDER BY 1, audit_log.id DESC
  ) latest WHERE latest.id = users.id AND via = 'single sign-on'`;

const REPORTS = `
  ALTER TABLE reports
    ADD owner_id bigint REFERENCES users ON DELETE CASCADE,
    ADD team_id integer REFERENCES teams ON DELETE CASCADE,
    ADD utm_source text, ADD utm_medium text, ADD utm_campaign text,
    ADD reach jsonb, ADD api_key_hash text;
  UPDATE reports SET api_key_hash = '' WHERE user_id IS NULL AND key_id IS NULL;
  UPDATE reports SET reach = jsonb_build_object(
    'userId', user_id,
    'teamIds', ARRAY(SELECT team_id FROM team_members WHERE user_id = reports.user_id),
    'domainIds', ARRAY(SELECT id FROM domains WHERE shared)
  ) WHERE user_id IN (SELECT id FROM users WHERE role = 'member');

  CREATE TABLE report_tags (
    report_id bigint REFERENCES reports ON DELETE CASCADE,
    url_id bigint REFERENCES urls ON DELETE CASCADE,
    tag text,
    PRIMARY KEY (report_id, url_id)
  );
  CREATE INDEX report_tags_by_url ON report_tags (url_id)`;

export class MakersAndReportScopes1798000000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(lockGently(ALTERED, CANCEL_WAITING));
    for (const sql of [MAKERS, ACCOUNTS, REPORTS]) await runner.query(sql);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Undoing this would widen reports; restore a backup'));
  }
}
