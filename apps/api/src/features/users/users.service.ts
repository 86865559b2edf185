import { Injectable } from '@nestjs/common';
import { EventWriter } from '@waypost/events';
import { Any, type EntityManager, type FindOptionsWhere } from 'typeorm';
import type { Caller } from '../../platform/access/caller';
import { mayHandOver, reachesAccount } from '../../platform/access/policy';
import { brokenConstraint } from '../../platform/database/faults';
import type { Page } from '../../platform/database/page';
import { ClientError, found, invalid, unknownUser } from '../../platform/errors/client-error';
import { eraseFromHistory } from '../events/history/history.repository';
import type { Url } from '../urls/url.entity';
import { UrlsService } from '../urls/urls.service';
import { UrlWriter } from '../urls/writer/url-writer';
import type { Write } from '../urls/writer/write';
import { audit, auditUpdate, eraseFromAudit, userAs } from './audit/entries.repository';
import { type EmailRule, foldEmail, takenEmails } from './emails.repository';
import { endInvitationsBy } from './invitations';
import { LastAdministrator } from './last-administrator';
import type { User } from './user.entity';
import { UsersRepository } from './users.repository';
import type {
  DeletionQuery,
  NamesQuery,
  NewUser,
  PeopleQuery,
  UserChanges,
  UserName,
} from './users.schemas';

const EMAIL_TAKEN = 'A user with this email already exists';
const TAKEN: Record<string, string | undefined> = {
  users_username_key: 'A user with this username already exists',
  users_email_key: EMAIL_TAKEN,
};

@Injectable()
export class UsersService {
  constructor(
    private readonly users: UsersRepository,
    private readonly urls: UrlsService,
    private readonly writer: UrlWriter,
    private readonly events: EventWriter,
    private readonly lastAdministrator: LastAdministrator,
  ) {}

  list(page: Page, offset: number): Promise<User[]> {
    return this.users.list(page, offset);
  }

  search(query: PeopleQuery): Promise<User[]> {
    return this.users.search(query);
  }

  names(caller: Caller, query: NamesQuery): Promise<UserName[]> {
    if (!mayHandOver(caller))
      throw new ClientError('forbidden', 'Only an editor or an administrator may list people');
    return this.users.names(query);
  }

  find(id: number): Promise<User | undefined> {
    return this.users.find(id);
  }

  async get(caller: Caller, id: number): Promise<User> {
    return found(reachesAccount(caller, id) ? await this.find(id) : undefined, 'User');
  }

  create(caller: Caller, user: NewUser, { exactEmails }: EmailRule = {}): Promise<User> {
    return this.users.transaction(async (transaction) => {
      if (!exactEmails) await requireFree(transaction, user.email);
      const added = await this.users.insert(transaction, user).catch(explainTaken);
      await audit(transaction, caller, 'user.created', userAs(added), {
        email: added.email,
        role: added.role,
      });
      return added;
    });
  }

  update(caller: Caller, id: number, changes: UserChanges, rule?: EmailRule): Promise<User> {
    return this.users.transaction((transaction) =>
      this.change(transaction, caller, id, changes, rule),
    );
  }

  async change(
    transaction: EntityManager,
    caller: Caller,
    id: number,
    changes: UserChanges,
    { exactEmails }: EmailRule = {},
  ): Promise<User> {
    const before = found(await this.users.lock(transaction, id, 'for_no_key_update'), 'User');
    const user = { ...before, ...changes };
    const { username, email, role, disabled } = user;
    const hasMoved = foldEmail(email) !== foldEmail(before.email);
    const hasNewRole = role !== before.role;
    if (hasMoved && !exactEmails) await requireFree(transaction, email);
    if (role !== 'admin' || disabled) {
      await this.lastAdministrator.protect(transaction, caller, before);
      await endInvitationsBy(transaction, { user_id: id });
    }
    await this.users
      .update(transaction, id, {
        username,
        email,
        role,
        disabled,
        // An invitation was sent to one address, and for one role.
        ...((disabled || hasMoved || hasNewRole) && { invitation_digest: null }),
        ...(caller.via === 'single sign-on'
          ? { role_from_provider: true }
          : hasNewRole && { role_from_provider: false }),
      })
      .catch(explainTaken);
    await auditUpdate(transaction, caller, userAs(user), [before, user]);
    return user;
  }

  /** Deletes no link. If it fails midway, some links have their new owner, and it can be repeated. */
  async delete(
    caller: Caller,
    id: number,
    { give_links_to: heir, erase }: DeletionQuery,
  ): Promise<void> {
    // Also before any link is given away, so that a refusal changes nothing.
    await this.users.transaction((transaction) => this.lockToDelete(transaction, caller, id));
    if (heir !== undefined) await this.giveLinks(caller, id, heir);
    // Or changes that replicas still have queued would bring the names back.
    if (erase) await this.events.letAllCatchUp();
    await this.users.transaction(async (transaction) => {
      const user = await this.lockToDelete(transaction, caller, id);
      if (await this.users.hasLinks(transaction, id)) {
        throw new ClientError(
          'in_use',
          'The user has links; name their new owner in give_links_to',
        );
      }
      await this.users.delete(transaction, id);
      await audit(transaction, caller, 'user.deleted', userAs(user), {
        give_links_to: heir,
        erase,
      });
      if (erase) {
        await eraseFromHistory(transaction, id);
        await eraseFromAudit(transaction, id);
      }
    });
  }

  /** If it fails midway, the user is still there with some links, and it can be repeated. */
  async deleteWithLinks(caller: Caller, id: number): Promise<void> {
    await this.users.transaction((transaction) => this.lockToDelete(transaction, caller, id));
    const deleteLinks = async (write: Write, where: FindOptionsWhere<Url>) =>
      this.writer.delete(write, caller, await this.writer.lock(write, { ...where, user_id: id }));
    for await (const ids of this.urls.idsOf(id))
      await this.writer.transaction((write) => deleteLinks(write, { id: Any(ids) }));
    await this.writer.transaction(async (write) => {
      const user = await this.lockToDelete(write.transaction, caller, id);
      // Those that were made meanwhile.
      await deleteLinks(write, {});
      await this.users.delete(write.transaction, id);
      await audit(write.transaction, caller, 'user.deleted', userAs(user), { with_links: true });
    });
  }

  private async lockToDelete(
    transaction: EntityManager,
    caller: Caller,
    id: number,
  ): Promise<User> {
    const user = found(await this.users.lock(transaction, id, 'pessimistic_write'), 'User');
    await this.lastAdministrator.protect(transaction, caller, user);
    return user;
  }

  private async giveLinks(caller: Caller, from: number, user_id: number): Promise<void> {
    if (user_id === from) throw invalid({ give_links_to: 'must be another user' });
    if (!(await this.find(user_id))) throw unknownUser(user_id);
    for await (const ids of this.urls.idsOf(from)) {
      await this.writer.transaction(async (write) => {
        const urls = await this.writer.lock(write, { id: Any(ids), user_id: from });
        await this.writer.updateAll(
          write,
          caller,
          urls.map((url) => ({ url, changes: { user_id } })),
        );
      });
    }
  }
}

async function requireFree(transaction: EntityManager, email: string): Promise<void> {
  if ((await takenEmails(transaction, [email])).size > 0)
    throw new ClientError('taken', EMAIL_TAKEN);
}

function explainTaken(error: unknown): never {
  const message = TAKEN[brokenConstraint(error) ?? ''];
  throw message ? new ClientError('taken', message) : error;
}
