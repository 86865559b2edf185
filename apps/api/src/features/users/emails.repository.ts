import type { EntityManager } from 'typeorm';
import { lock } from '../../platform/database/lock';

/** Addresses that fold alike are one person's. Only ASCII is folded, so that no look-alike passes. */
export const foldEmail = (email: string): string =>
  email.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

/** The same in SQL, as its index spells it. */
export const FOLDED_EMAIL = 'lower(email COLLATE "C")';

export interface EmailRule {
  /** Lets in an address that differs from another user's only in letter case. */
  exactEmails?: boolean;
}

/**
 * Which of these addresses are in use, folded. The others stay free until the transaction ends.
 * No unique index can do this, as stored addresses may differ only in case.
 */
export async function takenEmails(
  transaction: EntityManager,
  emails: string[],
): Promise<Set<string>> {
  await lock(transaction, 'emails');
  const users = await transaction.query<{ email: string }[]>(
    `SELECT email FROM users WHERE ${FOLDED_EMAIL} = ANY($1)`,
    [emails.map(foldEmail)],
  );
  return new Set(users.map(({ email }) => foldEmail(email)));
}
