import { Injectable } from '@nestjs/common';
import { Any, type EntityManager } from 'typeorm';
import { ClicksRepository } from '../../../analytics/clicks/clicks.repository';
import { disownEvents } from '../../../events/history/history.repository';
import { AnyEmail, foldEmail, takenEmails } from '../../../users/emails.repository';
import { type User, UserRow } from '../../../users/user.entity';
import { addUsers } from '../../../users/users.repository';
import { addedAmong, type Numbered, type Run } from '../importer';

type Named = Pick<User, 'username' | 'email'>;

const identity = (id: number, { username, email }: Named): string =>
  [id, username, email].join('\0');

export type Known = Pick<User, 'id' | 'username' | 'email'>;

@Injectable()
export class UsersImportRepository {
  constructor(private readonly clicks: ClicksRepository) {}

  /** Gives the rows that were added: those whose id, name and address were free. */
  async add<Row extends Numbered<Named>>(
    { transaction, exactEmails }: Run,
    rows: Row[],
  ): Promise<Set<Row>> {
    if (exactEmails) return this.insert(transaction, rows);
    const taken = await takenEmails(
      transaction,
      rows.map((row) => row.email),
    );
    const isFree = (row: Row): boolean => !taken.has(foldEmail(row.email));
    const added = new Set<Row>();
    // A row that repeats an address gets its turn only if the earlier one was refused.
    for (let left = rows.filter(isFree); left.length > 0;) {
      const seen = new Set<string>();
      const firsts = new Set(left.filter((row) => seen.size < seen.add(foldEmail(row.email)).size));
      for (const row of await this.insert(transaction, [...firsts])) {
        added.add(row);
        taken.add(foldEmail(row.email));
      }
      left = left.filter((row) => !firsts.has(row) && isFree(row));
    }
    return added;
  }

  private async insert<Row extends Numbered<Named>>(
    transaction: EntityManager,
    rows: Row[],
  ): Promise<Set<Row>> {
    const added = await addUsers(
      transaction,
      rows.map((row) => ({ ...row, id: row.newId })),
    );
    // What a deleted user left must not pass to whoever gets the same id.
    const ids = added.map((user) => user.id);
    await disownEvents(transaction, 'user_id', ids);
    await this.clicks.disownUsers(transaction, ids);
    return addedAmong(
      rows,
      added.map((user) => identity(user.id, user)),
      (row) => identity(row.newId, row),
    );
  }

  /** Those with one of these names or addresses. They cannot be deleted until the import ends. */
  like(transaction: EntityManager, usernames: string[], emails: string[] = []): Promise<Known[]> {
    return transaction.find(UserRow, {
      select: { id: true, username: true, email: true },
      where: [{ username: Any(usernames) }, { email: AnyEmail(emails) }],
      lock: { mode: 'for_key_share' },
    });
  }
}
