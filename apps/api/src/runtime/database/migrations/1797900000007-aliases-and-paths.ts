import type { MigrationInterface, QueryRunner } from 'typeorm';
import { lockGently } from './lock-gently';

const FUNCTIONS = `
  CREATE FUNCTION list_codes(codes text[]) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
    BEGIN RETURN ' /' || array_to_string(codes, ' /'); END $$;

  -- The starts of these codes whose rest matches a pattern.
  CREATE FUNCTION starts_of(codes text[], rest text) RETURNS SETOF text LANGUAGE sql IMMUTABLE STRICT AS $$
    SELECT left(code, n) FROM unnest(codes) AS code, generate_series(1, length(code) - 1) AS n
    WHERE substr(code, n + 1) ~ rest $$;

  -- A link's aliases, and what is left of its codes without their last punctuation. All are folded.
  CREATE FUNCTION other_codes(own text, aliases text[]) RETURNS text[]
  LANGUAGE plpgsql IMMUTABLE STRICT COST 10000 SET search_path FROM CURRENT AS $$ BEGIN
    RETURN ARRAY(SELECT fold_code(code) FROM unnest(aliases || ARRAY(SELECT starts_of(own || aliases, '^[!+,./]+$'))) AS code);
  END $$;

  CREATE FUNCTION folders_of(own text, aliases text[]) RETURNS text[]
  LANGUAGE plpgsql IMMUTABLE STRICT COST 10000 SET search_path FROM CURRENT AS $$ BEGIN
    RETURN ARRAY(SELECT fold_code(folder) FROM starts_of(own || aliases, '^/') AS folder);
  END $$;

  -- As cache-keys.ts spells them.
  CREATE FUNCTION cache_keys(domain integer, code text) RETURNS SETOF text LANGUAGE sql IMMUTABLE AS $$
    VALUES (CASE domain WHEN 1 THEN 'redir:' ELSE 'url:on:' || domain::text || ':' END || code),
      ('url:caseless:' || domain::text || ':' || fold_code(code)) $$`;

const TABLES = `
  ${lockGently('urls, domains')};
  ALTER TABLE urls
    ADD forward_path boolean NOT NULL DEFAULT false,
    ADD aliases text[] NOT NULL DEFAULT '{}',
    ADD archived boolean NOT NULL DEFAULT false,
    ADD was_active boolean;
  -- Not built in the background, as every new link is checked against it. It starts empty.
  CREATE INDEX urls_by_other_codes ON urls USING gin (other_codes(short_code, aliases)) WITH (fastupdate = off)
    WHERE aliases <> '{}' OR short_code ~ '[!+,]$';
  CREATE UNLOGGED TABLE code_locks (code text PRIMARY KEY);

  ALTER TABLE domains ADD name text, ADD color text, ADD logo_digest text;
  CREATE TABLE domain_logos (
    domain_id integer PRIMARY KEY CONSTRAINT domain_logos_domain_id_fkey REFERENCES domains (id) ON DELETE CASCADE,
    png bytea NOT NULL
  )`;

/**
 * No index can keep codes unique across two columns, so a trigger does, for writers of every release.
 * It skips a row that wants another link's code. A key that a transaction has inserted makes others
 * wait for its end even if it is deleted again, which gives any number of locks and leaves nothing.
 */
const UNIQUE_CODES = `
  CREATE FUNCTION check_codes() RETURNS trigger LANGUAGE plpgsql AS $$
  DECLARE
    ignores_case boolean := EXISTS (SELECT FROM domains WHERE id = NEW.domain_id AND ignore_case);
    wanted text[] := ARRAY[NEW.short_code];
    candidate text;
    held tid;
    is_exact boolean;
  BEGIN
    IF NEW.short_code IS DISTINCT FROM OLD.short_code THEN
      NEW.caseless := ignores_case AND TG_OP = 'INSERT';
    END IF;
    IF NEW.aliases <> '{}' THEN
      wanted := ARRAY(SELECT code FROM unnest(wanted || NEW.aliases) AS code ORDER BY fold_code(code));
    END IF;
    FOREACH candidate IN ARRAY wanted LOOP
      CONTINUE WHEN candidate = ANY(OLD.short_code || OLD.aliases);
      INSERT INTO code_locks VALUES (NEW.domain_id || ' ' || fold_code(candidate)) RETURNING ctid INTO held;
      DELETE FROM code_locks WHERE ctid = held;
      SELECT bool_or(code = candidate) INTO is_exact FROM (
        SELECT id, domain_id, short_code FROM urls WHERE fold_code(short_code) = fold_code(candidate)
        UNION ALL SELECT id, domain_id, unnest(aliases) FROM urls
        WHERE (aliases <> '{}' OR short_code ~ '[!+,]$') AND other_codes(short_code, aliases) @> ARRAY[fold_code(candidate)]
      ) AS used (id, domain_id, code)
      WHERE domain_id + 0 = NEW.domain_id AND id IS DISTINCT FROM OLD.id AND fold_code(code) = fold_code(candidate);
      IF is_exact OR is_exact IS NOT NULL AND ignores_case THEN
        RETURN NULL;
      ELSIF NOT is_exact THEN
        -- Its twins may be cached from a time when case was ignored.
        INSERT INTO cache_invalidations (key) VALUES ('url:caseless:' || NEW.domain_id || ':' || fold_code(candidate));
      END IF;
    END LOOP;
    RETURN NEW;
  END $$ SET enable_seqscan = off SET plan_cache_mode = force_generic_plan;
  DROP FUNCTION check_twins CASCADE;
  CREATE TRIGGER check_changed_codes BEFORE UPDATE OF short_code, aliases ON urls
    FOR EACH ROW EXECUTE FUNCTION check_codes();
  CREATE TRIGGER check_codes BEFORE INSERT ON urls
    FOR EACH ROW WHEN (current_setting('waypost.codes_are_free', true) IS DISTINCT FROM 'true')
    EXECUTE FUNCTION check_codes()`;

/**
 * The same locks and look-ups for many codes at once, at a tenth of the cost. If none is near another
 * code, the trigger passes over the transaction's new rows until the next call.
 */
const CLAIM_CODES = `
  CREATE FUNCTION claim_codes(domain_ids integer[], codes text[]) RETURNS boolean LANGUAGE plpgsql AS $$
  DECLARE
    folded text[] := ARRAY(SELECT fold_code(code) FROM unnest(codes) AS code);
    held tid[];
  BEGIN
    WITH locked AS (
      INSERT INTO code_locks SELECT DISTINCT id || ' ' || code FROM unnest(domain_ids, folded) AS wanted (id, code)
      ORDER BY 1 RETURNING ctid
    ) SELECT array_agg(ctid) INTO held FROM locked;
    DELETE FROM code_locks WHERE ctid = ANY(held);
    PERFORM set_config('waypost.codes_are_free', (count(*) = 0 AND cardinality(held) = cardinality(codes))::text, true)
    FROM (
      SELECT domain_id FROM urls WHERE fold_code(short_code) = ANY(folded)
      UNION ALL SELECT domain_id FROM urls
      WHERE (aliases <> '{}' OR short_code ~ '[!+,]$') AND other_codes(short_code, aliases) && folded
    ) used WHERE domain_id + 0 = ANY(domain_ids);
    RETURN true;
  END $$ SET enable_seqscan = off SET plan_cache_mode = force_custom_plan`;

/** A link's cached entry lists the longer codes that start with its own. */
const LONGER_CODES = `
  CREATE FUNCTION invalidate_shorter_codes() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    INSERT INTO cache_invalidations (key)
    SELECT DISTINCT cache_keys(domain_id, code) FROM added, starts_of(short_code || aliases, '^(/|[!+,./]+$)') AS code
    WHERE aliases <> '{}' OR short_code ~ '[/!+,]';
    RETURN NULL;
  END $$;
  CREATE TRIGGER invalidate_shorter_codes AFTER INSERT ON urls REFERENCING NEW TABLE AS added
    EXECUTE FUNCTION invalidate_shorter_codes()`;

/** Earlier releases know neither aliases nor the archive. */
const OLD_REPLICAS = `
  CREATE FUNCTION invalidate_aliases() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    INSERT INTO cache_invalidations (key) SELECT cache_keys(OLD.domain_id, unnest(OLD.aliases));
    RETURN NULL;
  END $$;
  CREATE TRIGGER invalidate_aliases AFTER UPDATE OR DELETE ON urls
    FOR EACH ROW WHEN (OLD.aliases <> '{}') EXECUTE FUNCTION invalidate_aliases();

  CREATE FUNCTION leave_archive() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN
    NEW.archived := false;
    NEW.was_active := NULL;
    RETURN NEW;
  END $$;
  CREATE TRIGGER leave_archive BEFORE UPDATE ON urls
    FOR EACH ROW WHEN (NEW.archived AND NEW.is_active) EXECUTE FUNCTION leave_archive()`;

export class AliasesAndPaths1797900000007 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const sql of [FUNCTIONS, TABLES, UNIQUE_CODES, CLAIM_CODES, LONGER_CODES, OLD_REPLICAS])
      await runner.query(sql);
    await runner.query(`INSERT INTO cache_invalidations (key) VALUES ('*')`);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Undoing this would break printed codes; restore a backup'));
  }
}
