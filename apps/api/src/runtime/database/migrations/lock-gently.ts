/**
 * SQL that locks tables for a migration. Everyone queues behind a lock that is being waited for,
 * so it waits only briefly, and tries again. The first, weak lock sends autovacuum away.
 */
export const lockGently = (tables: string, beforeEachTry = ''): string => `
  LOCK ${tables} IN SHARE UPDATE EXCLUSIVE MODE;
  DO $$ BEGIN
    SET LOCAL lock_timeout = '150ms';
    LOOP${beforeEachTry}
      BEGIN LOCK ${tables}; EXIT;
      EXCEPTION WHEN lock_not_available THEN PERFORM pg_sleep(0.4); END;
    END LOOP;
    SET LOCAL lock_timeout = 0;
  END $$`;

/** A statement that waits for an earlier migration's lock may hold one that is wanted now. Its replica tries it again. */
export const CANCEL_WAITING = `
  PERFORM pg_stat_clear_snapshot();
  PERFORM pg_cancel_backend(pid) FROM pg_stat_activity
  WHERE usename = current_user AND pg_backend_pid() = ANY(pg_blocking_pids(pid));`;
