import { Injectable } from '@nestjs/common';
import { dateCell, type DateOrder, wholeCell } from '@waypost/tables';
import { Any, type EntityManager } from 'typeorm';
import type { z } from 'zod';
import { ClicksRepository } from '../../../analytics/clicks/clicks.repository';
import { disownEvents } from '../../../events/history/history.repository';
import { foldEmail, takenEmails } from '../../../users/emails.repository';
import { type User, UserRow } from '../../../users/user.entity';
import { addUsers } from '../../../users/users.repository';
import { userNames } from '../../../users/users.schemas';
import { type Column, plainLayout } from '../columns';
import {
  type Importer,
  type Job,
  type Outcome,
  readerOf,
  refused,
  type Run,
  withIds,
} from '../importer';

const userRow = (order: DateOrder | undefined, zone?: string) =>
  userNames.extend({
    id: wholeCell(1).optional(),
    created_at: dateCell(order, zone).optional(),
  });
type FileUser = z.infer<ReturnType<typeof userRow>>;

export type KnownUser = Pick<User, 'id' | 'username' | 'email'>;

/** Those with any of these names, ids or exact addresses. They cannot be deleted until the import ends. */
export function findUsers(
  transaction: EntityManager,
  { usernames = [] as string[], emails = [] as string[], ids = [] as number[] },
): Promise<KnownUser[]> {
  return transaction.find(UserRow, {
    select: { id: true, username: true, email: true },
    where: [{ username: Any(usernames) }, { email: Any(emails) }, { id: Any(ids) }],
    lock: { mode: 'for_key_share' },
  });
}

@Injectable()
export class UsersImporter implements Importer<FileUser> {
  readonly headings = {
    id: ['id', 'userid'],
    username: ['username', 'user', 'name', 'login'],
    email: ['email', 'emailaddress', 'mail'],
    created_at: ['createdat', 'created', 'datecreated'],
  };
  readonly fields = Object.keys(this.headings);
  readonly essential = ['username', 'email'];

  constructor(private readonly clicks: ClicksRepository) {}

  begin({ kind, columns }: { kind: string; columns: Column[] }): Job<FileUser> {
    return {
      layout: plainLayout(columns, this.essential, kind),
      reader: readerOf(userRow),
      store: (run, rows) => this.store(run, rows),
    };
  }

  /** Adds those whose name, address and id are free, and gives each of them its id. */
  async store(run: Run, rows: FileUser[]): Promise<Outcome[]> {
    const { transaction, exactEmails } = run;
    const emails = rows.map(({ email }) => email);
    const taken = exactEmails ? new Set<string>() : await takenEmails(transaction, emails);
    const fold = exactEmails ? String : foldEmail;
    const [byName, ids] = [new Map<string, FileUser>(), new Set<number | undefined>()];
    const take = (user: FileUser): void => {
      byName.set(user.username, user);
      taken.add(fold(user.email));
      ids.add(user.id);
    };
    const usernames = rows.map(({ username }) => username);
    const wanted = { usernames, emails, ids: rows.flatMap(({ id }) => id ?? []) };
    (await findUsers(transaction, wanted)).forEach(take);

    const outcomes = rows.map((row): Outcome => {
      const { id, username, email } = row;
      const user = byName.get(username);
      if (user && foldEmail(user.email) !== foldEmail(email))
        return refused('The username belongs to a different user', 'username');
      if (user && id && id !== user.id)
        return refused('This user is already here, under another id', 'id');
      if (user) return { result: 'skipped' };
      if (taken.has(fold(email)))
        return refused('The email address belongs to a different user', 'email');
      if (id && ids.has(id)) return refused(`The id ${id} belongs to a different user`, 'id');
      take(row);
      return { result: 'imported' };
    });

    const isNew = (at: number): boolean => outcomes[at]?.result === 'imported';
    const added = await this.add(
      run,
      rows.filter((_, at) => isNew(at)),
    );
    return outcomes.map((outcome, at) =>
      isNew(at) && !added.includes(rows[at]?.id ?? 0)
        ? refused('Someone has just added a user with this name, address or id')
        : outcome,
    );
  }

  private async add(run: Run, users: FileUser[]): Promise<number[]> {
    if (users.length === 0) return [];
    const added = await addUsers(run.transaction, await withIds(run, 'users', users));
    const ids = added.map(({ id }) => id);
    // What a deleted user left must not pass to whoever gets the same id.
    await disownEvents(run.transaction, 'user_id', ids);
    await this.clicks.disownUsers(run.transaction, ids);
    return ids;
  }
}
