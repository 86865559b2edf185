import type { MigrationInterface, QueryRunner } from 'typeorm';
import { lockGently } from './lock-gently';

/** The same pieces. Naming pg_trgm's schema spares each call the setting of a search path. */
const piecesOf = (schema: string): string => `
  CREATE OR REPLACE FUNCTION pieces_of(words text) RETURNS text[]
  LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 10000 AS $$
  BEGIN
    IF octet_length(words) > length(words) THEN
      words := words || ' ' || regexp_replace(words, '[^ -~]+', ' ', 'g');
    END IF;
    RETURN ${schema}.show_trgm(words) || string_to_array(regexp_replace(words, '[a-z0-9 ./:]+', '', 'g'), NULL);
  END $$`;

/** Former destinations are kept once for a statement, not for each of its rows. */
const TRIGGERS = `
  ${lockGently('urls')};
  ALTER TABLE urls ALTER stamp SET DEFAULT hashtext(random()::text);
  DROP FUNCTION keep_destinations CASCADE;
  CREATE FUNCTION keep_destinations() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    INSERT INTO former_destinations (url_id, digest, address)
    SELECT id, left(md5(address), 12), address
    FROM (SELECT id, original_url, rules FROM removed EXCEPT SELECT id, original_url, rules FROM added) link,
      unnest(original_url || CASE WHEN rules <> '[]' THEN ARRAY(SELECT rule ->> 'url' FROM jsonb_array_elements(rules) rule) END) AS address
    ON CONFLICT DO NOTHING;
    RETURN NULL;
  END $$;
  CREATE TRIGGER keep_destinations AFTER UPDATE ON urls REFERENCING NEW TABLE AS added OLD TABLE AS removed
    EXECUTE FUNCTION keep_destinations()`;

export class CheaperWrites1797900000010 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    const [{ schema }] = (await runner.query(
      `SELECT extnamespace::regnamespace::text AS schema FROM pg_extension WHERE extname = 'pg_trgm'`,
    )) as [{ schema: string }];
    for (const sql of [piecesOf(schema), TRIGGERS]) await runner.query(sql);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('This cannot be undone; restore a backup'));
  }
}
