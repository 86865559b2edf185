/**
 * SQL that locks tables for a migration. Everyone queues behind a lock that is being waited for,
 * so it waits only briefly, and tries again. The first, weak lock sends autovacuum away.
 */
export const lockGently = (tables: string): string => `
  LOCK ${tables} IN SHARE UPDATE EXCLUSIVE MODE;
  DO $$ BEGIN
    SET LOCAL lock_timeout = '150ms';
    LOOP
      BEGIN LOCK ${tables}; EXIT;
      EXCEPTION WHEN lock_not_available THEN PERFORM pg_sleep(0.4); END;
    END LOOP;
    SET LOCAL lock_timeout = 0;
  END $$`;
