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

export class SearchByWords1797900000003 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(FOLD_TEXT);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('Restore a backup to go back'));
  }
}
