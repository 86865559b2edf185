import type { MigrationInterface, QueryRunner } from 'typeorm';
import { lockGently } from './lock-gently';

/**
 * The same pieces, as the index holds them. Trigrams come in order, so merging the signs in spares
 * a sort. Naming pg_trgm's schema spares each call the setting of a search path.
 */
const piecesOf = (schema: string): string => `
  DROP FUNCTION pieces_of CASCADE;
  CREATE FUNCTION pieces_of(words text) RETURNS tsvector
  LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 10000 AS $$
  BEGIN
    IF octet_length(words) > length(words) THEN
      words := words || ' ' || regexp_replace(words, '[^ -~]+', ' ', 'g');
    END IF;
    RETURN array_to_tsvector(${schema}.show_trgm(words))
      || array_to_tsvector(string_to_array(regexp_replace(words, '[a-z0-9 ./:]+', '', 'g'), NULL));
  END $$;
  CREATE OR REPLACE FUNCTION pieces_sought(word text) RETURNS text LANGUAGE sql STABLE STRICT AS $$
    SELECT CASE WHEN word ~ '^[a-z0-9]{2}$' THEN word || ':*' ELSE (
      SELECT string_agg(array_to_tsvector(ARRAY[lexeme])::text, '&') FROM unnest(pieces_of(word))
      WHERE lexeme = ANY(tsvector_to_array(pieces_of('x' || word || 'x')))
        AND lexeme = ANY(tsvector_to_array(pieces_of('y' || word || 'y')))
    ) END $$`;

/** A trigger that gets a statement's rows cannot be tied to columns, so another one says when it is due. */
const afterUpdateOf = (columns: string, name: string, action: string): string => `
  CREATE TRIGGER ${name}_is_due BEFORE UPDATE OF ${columns} ON urls EXECUTE FUNCTION note_due();
  CREATE TRIGGER ${name} AFTER UPDATE ON urls REFERENCING NEW TABLE AS added OLD TABLE AS removed
    WHEN (current_setting('waypost.${name}_is_due', true) = 'true') EXECUTE FUNCTION ${action}()`;

/** Former destinations are kept once for a statement, not for each of its rows. */
const TRIGGERS = `
  ${lockGently('urls')};
  ALTER TABLE urls ALTER stamp SET DEFAULT hashtext(random()::text);
  DROP FUNCTION keep_destinations CASCADE;
  CREATE FUNCTION keep_destinations() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    INSERT INTO former_destinations (url_id, digest, address)
    SELECT id, left(md5(address), 12), address
    FROM (
      SELECT id, unnest(original_url || CASE WHEN rules <> '[]' THEN ARRAY(SELECT rule ->> 'url' FROM jsonb_array_elements(rules) rule) END) AS address
      FROM (SELECT id, original_url, rules FROM removed EXCEPT SELECT id, original_url, rules FROM added) link
    ) former
    ON CONFLICT DO NOTHING;
    RETURN NULL;
  END $$;
  CREATE FUNCTION note_due() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    PERFORM set_config('waypost.' || TG_NAME, 'true', true);
    RETURN NULL;
  END $$;
  DROP TRIGGER note_updates ON urls;
  ${afterUpdateOf('id, user_id, domain_id, tags', 'note_updates', 'note_url_changes')};
  ${afterUpdateOf('original_url, rules', 'keep_destinations', 'keep_destinations')}`;

export class CheaperWrites1797900000010 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    const [{ schema }] = (await runner.query(
      `SELECT extnamespace::regnamespace::text AS schema FROM pg_extension WHERE extname = 'pg_trgm'`,
    )) as [{ schema: string }];
    for (const sql of [TRIGGERS, piecesOf(schema)]) await runner.query(sql);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('This cannot be undone; restore a backup'));
  }
}
