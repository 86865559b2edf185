import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Not `unaccent`, which is one more extension to allow, and cannot be used in an index. */
const FOLD_TEXT = `
  CREATE FUNCTION fold_text(words text, more text[] DEFAULT '{}') RETURNS text
  LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
  BEGIN
    IF more <> '{}' THEN
      words := words || ' ' || array_to_string(more, ' ');
    END IF;
    IF octet_length(words) = length(words) THEN
      RETURN lower(words COLLATE "C");
    END IF;
    words := lower(normalize(regexp_replace(normalize(words, NFD), '[\\u0300-\\u036f]', '', 'g'), NFC));
    RETURN replace(replace(replace(translate(words, 'øłđıς', 'oldiσ'), 'ß', 'ss'), 'æ', 'ae'), 'œ', 'oe');
  END $$`;

/**
 * What the index of words holds: trigrams, and each character that addresses do not all have.
 * `show_trgm` hashes a trigram that is not ASCII, so the ASCII parts are also given alone.
 */
const PIECES_OF = `
  CREATE FUNCTION pieces_of(words text) RETURNS text[]
  LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE COST 10000 SET search_path FROM CURRENT AS $$
  BEGIN
    IF octet_length(words) > length(words) THEN
      words := words || ' ' || regexp_replace(words, '[^ -~]+', ' ', 'g');
    END IF;
    RETURN show_trgm(words) || string_to_array(regexp_replace(words, '[a-z0-9 ./:]+', '', 'g'), NULL);
  END $$`;

/**
 * The pieces that a text must have to hold `word`, or null if there are none: those that stay,
 * whatever stands around it. Two letters are always the start of a trigram.
 */
const PIECES_SOUGHT = `
  CREATE FUNCTION pieces_sought(word text) RETURNS text LANGUAGE sql STABLE STRICT AS $$
    SELECT CASE WHEN word ~ '^[a-z0-9]{2}$' THEN word || ':*' ELSE (
      SELECT string_agg(array_to_tsvector(ARRAY[piece])::text, '&') FROM unnest(pieces_of(word)) AS piece
      WHERE piece = ANY(pieces_of('x' || word || 'x')) AND piece = ANY(pieces_of('y' || word || 'y'))
    ) END $$`;

export class SearchByWords1797900000003 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    for (const sql of [FOLD_TEXT, PIECES_OF, PIECES_SOUGHT]) await runner.query(sql);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Restore a backup to go back'));
  }
}
