import { Injectable } from '@nestjs/common';
import { dateCell, type DateOrder, type Grid, wholeCell } from '@waypost/tables';
import { z } from 'zod';
import { foldEmail } from '../../../users/emails.repository';
import { userNames } from '../../../users/users.schemas';
import {
  type Importer,
  type Job,
  type Numbered,
  type Outcome,
  plainJob,
  plainLayout,
  type Run,
} from '../importer';
import type { Column } from '../layout';
import { type Known, UsersImportRepository } from './users-import.repository';

function userRow(order: DateOrder | undefined, zone?: string) {
  return userNames.extend({
    id: wholeCell(1).optional(),
    created_at: dateCell(order, zone).optional(),
  });
}
type UserRow = z.infer<ReturnType<typeof userRow>>;

@Injectable()
export class UsersImporter implements Importer<UserRow> {
  readonly vocabulary = {
    id: ['id', 'userid'],
    username: ['username', 'user', 'name', 'login'],
    email: ['email', 'emailaddress', 'mail'],
    created_at: ['createdat', 'created', 'datecreated'],
  };
  readonly essential = ['username', 'email'];
  readonly fields = Object.keys(this.vocabulary);

  constructor(private readonly users: UsersImportRepository) {}

  begin(columns: Column[], grid: Grid): Job<UserRow> {
    return plainJob(plainLayout(columns, grid, this.essential), userRow, (run, rows) =>
      this.store(run, rows),
    );
  }

  private async store(run: Run, rows: Numbered<UserRow>[]): Promise<Outcome[]> {
    const added = await this.users.add(run, rows);
    const left = rows.filter((row) => !added.has(row));
    const existing = await this.users.like(
      run.transaction,
      left.map((row) => row.username),
      left.map((row) => row.email),
    );
    return rows.map((row) => (added.has(row) ? { result: 'imported' } : compare(row, existing)));
  }
}

function compare(row: UserRow, users: Known[]): Outcome {
  const named = users.find((user) => user.username === row.username);
  const email = foldEmail(row.email);
  if (named && foldEmail(named.email) === email) {
    const sameId = (row.id ?? named.id) === named.id;
    return sameId
      ? { result: 'skipped' }
      : { problem: 'This user is already here, under another id' };
  }
  if (named) return { problem: 'The username belongs to a different user' };
  if (users.some((user) => foldEmail(user.email) === email)) {
    return { problem: 'The email address belongs to a different user' };
  }
  return { problem: `The id ${String(row.id)} belongs to a different user` };
}
