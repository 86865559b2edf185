import { Injectable } from '@nestjs/common';
import { EntityManager } from 'typeorm';
import { ADMINISTRATOR, Caller } from '../../platform/access/caller';
import { randomToken } from '../../platform/access/secrets';
import { ClientError, found } from '../../platform/errors/client-error';
import { ServiceSettings } from '../../platform/settings/settings';
import { AuditEntry } from '../audit/audit.schemas';
import { audit, userAs } from '../audit/entries.repository';
import { KeysService } from '../auth/keys.service';
import { digestOf } from '../../platform/access/secrets';
import { hashPassword } from '../urls/password';
import { UserRow } from '../users/user.entity';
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
    private readonly keys: KeysService,
  ) {}

  /** Replaces the user's earlier invitation. Their password works until this one is used. */
  async invite(caller: Caller, id: number): Promise<Invitation> {
    const token = randomToken();
    const user = await this.accounts.transaction(async (transaction) => {
      const invited = await this.accounts.invite(transaction, id, digestOf(token), INVITATION_DAYS);
      if (invited) await audit(transaction, caller, 'user.invited', userAs(invited));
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

  /** False if the invitation has ended. */
  async accept(user: UserRow, token: string, password: string): Promise<boolean> {
    const hash = await hashPassword(password);
    return this.endingSignIns(asCaller(user), 'user.password_set', (transaction) =>
      this.accounts.acceptInvitation(transaction, digestOf(token), hash),
    );
  }

  /** @param kept the digest of the sign-in to keep */
  async changePassword(
    caller: Caller,
    address: string,
    { current, password }: PasswordChange,
    kept: Buffer | null,
  ): Promise<void> {
    const { id, password_hash } = await this.passwords.confirm(caller, address, current, 'current');
    const hash = await hashPassword(password);
    const replace = (transaction: EntityManager) =>
      this.accounts.replacePassword(transaction, id, password_hash, hash);
    if (!(await this.endingSignIns(caller, 'user.password_set', replace, kept)))
      throw wrongPassword('current');
  }

  /** Ends every way into an account that a thief may hold: password, invitation, sign-ins and keys. */
  async lockOut(caller: Caller, id: number): Promise<void> {
    if (id === caller.userId)
      throw new ClientError(
        'forbidden',
        'You cannot lock yourself out; change your password instead',
      );
    await this.endingSignIns(caller, 'user.locked_out', (transaction) =>
      this.accounts.removePassword(transaction, id),
    );
    // The keys last, as a sign-in could make more of them.
    await this.keys.revokeAllOf(caller, id);
  }

  /** Their next single sign-on counts as a first one. */
  async resetSingleSignOn(caller: Caller, id: number): Promise<void> {
    found(await this.accounts.find(id), 'User');
    await this.endingSignIns(caller, 'user.single_sign_on_reset', (transaction) =>
      this.accounts.unlink(transaction, id),
    );
  }

  /** False if `change` found nobody to change. */
  private endingSignIns(
    caller: Caller,
    action: AuditEntry['action'],
    change: (transaction: EntityManager) => Promise<UserRow | undefined>,
    kept: Buffer | null = null,
  ): Promise<boolean> {
    return this.accounts.transaction(async (transaction) => {
      const user = await change(transaction);
      if (!user) return false;
      await this.sessions.endAllOf(transaction, user.id, kept);
      await audit(transaction, caller, action, userAs(user));
      return true;
    });
  }
}

/** For the audit log, of someone who is not signed in yet. */
export function asCaller({ id, username, role }: UserRow): Caller {
  return { ...ADMINISTRATOR, userId: id, username, role, via: 'sign-in' };
}
