import type { MigrationInterface, QueryRunner } from 'typeorm';
import { lockGently } from './lock-gently';

/** No stored row is touched. What earlier releases added up stays in `click_stats`. */
const TABLES = `
  ${lockGently('events')};
  ALTER TABLE events
    ADD referrer smallint, ADD profile integer, ADD person integer, ADD referrer_name text, ADD destination text;

  CREATE TABLE click_names (id serial PRIMARY KEY, name text NOT NULL);
  CREATE INDEX click_names_by_name ON click_names (name);
  CREATE TABLE click_days (
    id bigserial PRIMARY KEY, day date NOT NULL, clicks bigint NOT NULL, changes bigint NOT NULL DEFAULT 1
  );
  CREATE TABLE click_sums (
    url_id bigint NOT NULL, day date NOT NULL, quarter integer NOT NULL, clicks integer NOT NULL, counts json NOT NULL
  );
  CREATE INDEX click_sums_by_day ON click_sums (day, url_id);
  CREATE TABLE day_summaries (
    day date, url_id bigint, changes bigint NOT NULL, names text[] NOT NULL, counts integer[] NOT NULL,
    PRIMARY KEY (day, url_id)
  );
  CREATE TABLE unranked_urls (id bigserial PRIMARY KEY, url_ids bigint[] NOT NULL);
  -- Rows here live for seconds, so compressing them would be time wasted.
  ALTER TABLE unranked_urls ALTER url_ids SET STORAGE EXTERNAL;
  CREATE UNLOGGED TABLE click_secrets (day integer PRIMARY KEY, secret text NOT NULL)`;

/** As a form's values are read. One that is not UTF-8 stays as it is written. */
const URL_DECODE = `
  CREATE FUNCTION url_decode(written text) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT AS $$
  BEGIN
    RETURN convert_from(string_agg(coalesce(decode(part[1], 'hex'), convert_to(part[2], 'UTF8')), ''), 'UTF8')
    FROM regexp_matches(replace(written, '+', ' '), '%([0-9a-fA-F]{2})|([^%]+|%)', 'g') AS part;
  EXCEPTION WHEN character_not_in_repertoire THEN
    RETURN written;
  END $$`;

export class SingleClicks1797900000006 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const sql of [TABLES, URL_DECODE]) await runner.query(sql);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('This cannot be undone; restore a backup'));
  }
}
