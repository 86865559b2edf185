import { Injectable } from '@nestjs/common';
import { isAdministrator, seenBy } from '../../../../platform/access/policy';
import { audit, userAs } from '../../../users/audit/entries.repository';
import { foldEmail } from '../../../users/emails.repository';
import { MOST_TEAMS } from '../../../users/teams/teams.schemas';
import { TeamsService } from '../../../users/teams/teams.service';
import type { Run } from '../importer';
import { ImportsRepository } from '../imports.repository';
import { type Known, UsersImportRepository } from '../users/users-import.repository';
import type { UrlRow } from './url-row';

/** A user's id, null for nobody, or the reason why the owner cannot be told. */
export type Owner = number | null | string;

type NamedOwner = Pick<Known, 'username' | 'email'> & { user_id: number | undefined };

const NOT_YOURS =
  'The link belongs to another user; only an editor or an administrator may import it';

/** Decides whose each imported link is. */
@Injectable()
export class OwnerResolver {
  /** The folded addresses of the users that each import has made. */
  private readonly brought = new WeakMap<Run, Set<string>>();

  constructor(
    private readonly imports: ImportsRepository,
    private readonly users: UsersImportRepository,
    private readonly teams: TeamsService,
  ) {}

  /** Sets each row's `team_id`. For an administrator, missing teams are made, with no members. */
  async placeInTeams({ caller, transaction }: Run, rows: UrlRow[]): Promise<void> {
    if (!rows.some(({ team }) => team)) return;
    const ids = new Map(
      Array.from(await this.teams.namesFor(caller, transaction), ([id, name]) => [name, id]),
    );
    for (const row of rows) {
      if (!row.team) continue;
      if (!ids.has(row.team) && isAdministrator(caller) && ids.size < MOST_TEAMS)
        ids.set(row.team, (await this.teams.create(caller, { name: row.team }, transaction)).id);
      row.team_id = ids.get(row.team);
      if (!row.team_id)
        row.notes.push(`Imported without its team: you can put links in no team "${row.team}"`);
    }
  }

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
      .map((owner) => (seenBy(run.caller) === null || owner === userId ? owner : NOT_YOURS));
  }

  /** The owners that Waypost's own export names. For an administrator, missing ones are made. */
  private async namedUsers(run: Run, rows: UrlRow[]): Promise<Map<string, Known>> {
    const wanted = new Map(
      rows.flatMap(({ username, email, user_id }) =>
        username ? [[username, { username, email, user_id }] as const] : [],
      ),
    );
    const find = async (): Promise<Map<string, Known>> =>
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

    const brought = this.brought.get(run) ?? new Set();
    this.brought.set(run, brought);
    const refused = await this.add(run, missing);
    for (const user of missing) if (!refused.includes(user)) brought.add(foldEmail(user.email));
    // Two owners of one file whose addresses differ only in case were a stored pair, and stay one.
    const twins = refused.filter(({ email }) => brought.has(foldEmail(email)));
    if (twins.length > 0) await this.add({ ...run, exactEmails: true }, twins);
    return find();
  }

  /** Under their old ids where those are free, and else under new ones. Gives those left over. */
  private async add(run: Run, users: NamedOwner[]): Promise<NamedOwner[]> {
    const addAs = async (some: NamedOwner[], ids: (number | undefined)[]) => {
      const rows = some.flatMap((user, at) => (ids[at] ? [{ ...user, newId: ids[at] }] : []));
      const made = [...(await this.users.add(run, rows))];
      for (const { newId: id, username, email } of made)
        await audit(run.transaction, run.caller, 'user.created', userAs({ id, username }), {
          email,
        });
      const added = new Set(made.map(({ username }) => username));
      return some.filter(({ username }) => !added.has(username));
    };
    const rest = await addAs(
      users,
      users.map(({ user_id }) => user_id),
    );
    return addAs(rest, await run.newIds('users', rest.length));
  }
}
