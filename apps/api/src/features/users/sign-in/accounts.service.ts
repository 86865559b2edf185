import { Injectable } from '@nestjs/common';
import { EntityManager } from 'typeorm';
import { ADMINISTRATOR, Caller } from '../../../platform/access/caller';
import { lock } from '../../../platform/database/lock';
import { ClientError, found } from '../../../platform/errors/client-error';
import { ServiceSettings } from '../../../platform/settings/settings';
import { hashPassword } from '../../urls/password';
import { AuditEntry } from '../audit/audit.schemas';
import { audit, userAs } from '../audit/entries.repository';
import { Callers } from '../keys/callers';
import { MakersService } from '../keys/makers.service';
import { TeamsService } from '../teams/teams.service';
import { UserRow } from '../user.entity';
import { UsersService } from '../users.service';
import { AccountsRepository } from './accounts.repository';
import { OwnPassword, wrongPassword } from './own-password';
import { SessionsRepository } from './sessions.repository';
import { Invitation, PasswordChange } from './sign-in.schemas';

const INVITATION_DAYS = 7;

/** Changes to the ways in which a person signs in. */
@Injectable()
export class AccountsService {
  constructor(
    private readonly settings: ServiceSettings,
    private readonly accounts: AccountsRepository,
    private readonly sessions: SessionsRepository,
    private readonly passwords: OwnPassword,
    private readonly callers: Callers,
    private readonly makers: MakersService,
    private readonly users: UsersService,
    private readonly teams: TeamsService,
  ) {}

  /** Replaces the user's earlier invitation. Their password works until this one is used. */
  async invite(caller: Caller, id: number): Promise<Invitation> {
    const token = this.callers.newToken(caller);
    const digest = this.callers.digestOfToken(token);
    const user = await this.accounts.transaction(async (transaction) => {
      await this.makers.confirm(transaction, caller);
      const invited = await this.accounts.invite(transaction, id, digest, INVITATION_DAYS);
      if (!invited) return undefined;
      await this.makers.set(transaction, caller, 'invitation', id);
      await audit(transaction, caller, 'user.invited', userAs(invited));
      return invited;
    });
    if (!user) {
      found(await this.accounts.find(id), 'User');
      throw new ClientError('invalid_fields', 'The user is disabled; enable them first');
    }
    // In the fragment, which no server's log gets.
    return {
      url: `${this.settings.baseUrl}/app#/invitation/${token}`,
      token,
      expires_at: `${String(user.invitation_expires_at)}Z`,
    };
  }

  /** Gives the new password's hash, or nothing if the invitation has ended. */
  async accept(invited: UserRow, token: string, password: string): Promise<string | undefined> {
    const hash = await hashPassword(password);
    return this.accounts.transaction(async (transaction) => {
      await lock(transaction, 'grants');
      const user = await this.accounts.acceptInvitation(
        transaction,
        this.callers.digestOfToken(token),
        hash,
      );
      if (!user) return undefined;
      await this.makers.passOn(transaction, user.id);
      await this.endSignIns(transaction, asCaller(invited), 'user.password_set', user);
      return hash;
    });
  }

  async changePassword(
    caller: Caller,
    address: string,
    { current, password }: PasswordChange,
  ): Promise<void> {
    const { id, password_hash } = await this.passwords.confirm(caller, address, current, 'current');
    const hash = await hashPassword(password);
    await this.accounts.transaction(async (transaction) => {
      const user = await this.accounts.replacePassword(transaction, id, password_hash, hash);
      if (!user) throw wrongPassword('current');
      await this.endSignIns(transaction, caller, 'user.password_set', user, caller.session);
    });
  }

  /** Ends a user's password, invitation and sign-ins. */
  async lockOut(transaction: EntityManager, caller: Caller, id: number): Promise<void> {
    const user = found(await this.accounts.removePassword(transaction, id), 'User');
    await this.makers.forget(transaction, 'password', id);
    await this.endSignIns(transaction, caller, 'user.locked_out', user);
  }

  async endInvitation(transaction: EntityManager, id: number): Promise<void> {
    await transaction.update(UserRow, id, { invitation_digest: null });
  }

  /** Takes away the role and the teams that the provider gave. Their next single sign-on counts as a first one. */
  async resetSingleSignOn(caller: Caller, id: number): Promise<void> {
    found(await this.accounts.find(id), 'User');
    await this.accounts.transaction(async (transaction) => {
      const user = await this.accounts.unlink(transaction, id);
      if (!user) return;
      if (user.role_from_provider)
        await this.users.change(transaction, caller, id, { role: 'member' });
      await this.teams.followGroups(transaction, caller, id, []);
      await this.endSignIns(transaction, caller, 'user.single_sign_on_reset', user);
    });
  }

  /** @param kept the digest of a sign-in to keep */
  private async endSignIns(
    transaction: EntityManager,
    caller: Caller,
    action: AuditEntry['action'],
    user: UserRow,
    kept?: Buffer,
  ): Promise<void> {
    await this.sessions.endAllOf(transaction, user.id, kept);
    await audit(transaction, caller, action, userAs(user));
  }
}

/** For the audit log, of someone who is not signed in yet. */
export function asCaller({ id, username, role }: UserRow): Caller {
  return { ...ADMINISTRATOR, userId: id, username, role, via: 'sign-in' };
}
