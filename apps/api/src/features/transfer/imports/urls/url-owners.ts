import { Injectable } from '@nestjs/common';
import { isAdministrator, mayActFor } from '../../../../platform/access/policy';
import { audit, userAs } from '../../../users/audit/entries.repository';
import { foldEmail } from '../../../users/emails.repository';
import { MOST_TEAMS } from '../../../users/teams/teams.schemas';
import { TeamsService } from '../../../users/teams/teams.service';
import { RowProblem, type Run } from '../importer';
import { ImportsRepository } from '../imports.repository';
import { findUsers, type KnownUser, UsersImporter } from '../users/users.importer';
import type { UrlRow } from './url-row';

/** A user's id, null for nobody, or the reason why the owner cannot be told. */
type Owner = number | null | RowProblem;

const NOT_YOURS = new RowProblem(
  'The link belongs to another user; only an editor or an administrator may import it',
);

/** Decides whose each imported link is. An administrator's import makes the owners and teams that are missing. */
@Injectable()
export class UrlOwners {
  /** The folded addresses of the users that each import has made. */
  private readonly made = new WeakMap<Run, Set<string>>();

  constructor(
    private readonly imports: ImportsRepository,
    private readonly users: UsersImporter,
    private readonly teams: TeamsService,
  ) {}

  async placeInTeams({ caller, transaction }: Run, rows: UrlRow[]): Promise<void> {
    if (!rows.some(({ said }) => said.team)) return;
    const names = await this.teams.namesFor(caller, transaction);
    const ids = new Map(Array.from(names, ([id, name]) => [name, id]));
    for (const { said, lost } of rows) {
      const { team: name } = said;
      if (!name) continue;
      if (!ids.has(name) && isAdministrator(caller) && ids.size < MOST_TEAMS)
        ids.set(name, (await this.teams.create(caller, { name }, transaction)).id);
      said.team_id = ids.get(name) ?? null;
      if (!said.team_id)
        lost.push(new RowProblem(`you can put links in no team "${name}"`, 'team'));
    }
  }

  async ownersOf(run: Run, rows: UrlRow[]): Promise<Owner[]> {
    const { caller, transaction } = run;
    const owners = rows.map(({ identity }) => identity);
    const named = await this.namedUsers(run, owners);
    const ids = owners.map(({ user_id }) => user_id);
    const withId = await this.imports.referable(transaction, 'users', ids);

    const ownerOf = ({ username, email, user_id }: UrlRow['identity']): number | null | string => {
      const user = named.get(username ?? '');
      // A name says who is meant, whichever id that person has here.
      if (username && email)
        return user && foldEmail(user.email) === foldEmail(email)
          ? user.id
          : "The owner's username or email belongs to a different user";
      // An administrator imports for everyone, with a key or signed in.
      if (user_id === undefined) return isAdministrator(caller) ? null : caller.userId;
      // Only an administrator's export has other people's addresses.
      if (username) return user?.id ?? `The owner "${username}" is not a user here`;
      const referred = withId(user_id);
      return typeof referred === 'string' ? referred : referred.id;
    };
    return owners.map(ownerOf).map((owner) => {
      // A member does not learn whether the other user exists.
      if (!mayActFor(caller, typeof owner === 'string' ? null : owner)) return NOT_YOURS;
      return typeof owner === 'string' ? new RowProblem(owner) : owner;
    });
  }

  /** The owners that Waypost's own export names. */
  private async namedUsers(
    run: Run,
    owners: UrlRow['identity'][],
  ): Promise<Map<string, KnownUser>> {
    const wanted = new Map(owners.map((owner) => [owner.username, owner]));
    const usernames = [...wanted.keys()].filter((username) => username !== undefined);
    const found = usernames.length > 0 ? await findUsers(run.transaction, { usernames }) : [];
    const users = new Map(found.map((user) => [user.username, user]));
    const made = this.made.get(run) ?? new Set();
    this.made.set(run, made);
    for (const { username, email, user_id } of isAdministrator(run.caller) ? wanted.values() : []) {
      if (!username || !email || users.has(username)) continue;
      // Two owners of one file whose addresses differ only in case were a stored pair, and stay one.
      const rules = { ...run, exactEmails: made.has(foldEmail(email)) };
      // Under the old id if that is free, and else under a new one.
      const user = { id: user_id, username, email };
      let [outcome] = await this.users.store(rules, [user]);
      if (outcome?.problems?.[0]?.field === 'id')
        [outcome] = await this.users.store(rules, [Object.assign(user, { id: undefined })]);
      if (outcome?.result !== 'imported') continue;
      users.set(username, user as KnownUser);
      made.add(foldEmail(email));
      await audit(run.transaction, run.caller, 'user.created', userAs(user as KnownUser), {
        email,
      });
    }
    return users;
  }
}
