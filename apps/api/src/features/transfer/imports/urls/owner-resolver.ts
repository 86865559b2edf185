import { Injectable } from '@nestjs/common';
import { isAdministrator, scopeOf } from '../../../../platform/access/policy';
import { foldEmail } from '../../../users/emails.repository';
import type { User } from '../../../users/user.entity';
import type { Run } from '../importer';
import { ImportsRepository } from '../imports.repository';
import { UsersImportRepository } from '../users/users-import.repository';
import type { UrlRow } from './url-row';

/** A user's id, null for nobody, or the reason why the owner cannot be told. */
export type Owner = number | null | string;

const NOT_YOURS =
  'The link belongs to another user; only an editor or an administrator may import it';

/** Decides whose each imported link is. */
@Injectable()
export class OwnerResolver {
  constructor(
    private readonly imports: ImportsRepository,
    private readonly users: UsersImportRepository,
  ) {}

  async ownersOf(run: Run, rows: UrlRow[]): Promise<Owner[]> {
    // An administrator imports for the whole team, with a key or signed in.
    const userId = isAdministrator(run.caller) ? null : run.caller.userId;
    const named = await this.namedUsers(run, rows);
    const byId = await this.imports.referable(
      run.transaction,
      'users',
      rows.map((row) => row.user_id),
    );

    const ownerOf = ({ username, email, user_id }: UrlRow): Owner => {
      // A name says who is meant, whichever id that person has here.
      if (username && email) {
        const user = named.get(username);
        return user && foldEmail(user.email) === foldEmail(email)
          ? user.id
          : "The owner's username or email belongs to a different user";
      }
      if (user_id === undefined) return userId;
      // Only an administrator's export has other people's addresses.
      if (username) return named.get(username)?.id ?? `The owner "${username}" is not a user here`;
      const user = byId(user_id);
      return typeof user === 'string' ? user : user.id;
    };
    return rows
      .map(ownerOf)
      .map((owner) => (scopeOf(run.caller) === null || owner === userId ? owner : NOT_YOURS));
  }

  /** The owners that Waypost's own export names. For an administrator, missing ones are made. */
  private async namedUsers(run: Run, rows: UrlRow[]): Promise<Map<string, User>> {
    const wanted = new Map(
      rows.flatMap(({ username, email, user_id }) =>
        username ? [[username, { username, email, user_id }] as const] : [],
      ),
    );
    const find = async (): Promise<Map<string, User>> =>
      new Map(
        (await this.users.like(run.transaction, [...wanted.keys()])).map((user) => [
          user.username,
          user,
        ]),
      );
    if (wanted.size === 0) return new Map();
    const found = await find();
    const missing = [...wanted.values()].flatMap(({ email, ...user }) =>
      email && !found.has(user.username) ? [{ ...user, email }] : [],
    );
    if (missing.length === 0 || !isAdministrator(run.caller)) return found;

    // Under their old ids where those are free, and else under new ones.
    const old = missing.flatMap((user) => (user.user_id ? [{ ...user, newId: user.user_id }] : []));
    const kept = new Set([...(await this.users.add(run, old))].map((user) => user.username));
    const rest = missing.filter(({ username }) => !kept.has(username));
    const ids = await run.newIds('users', rest.length);
    await this.users.add(
      run,
      rest.map((user, at) => ({ ...user, newId: ids[at] ?? 0 })),
    );
    return find();
  }
}
