import { Injectable } from '@nestjs/common';
import type { Caller } from '../../platform/access/caller';
import { demand } from '../../platform/access/policy';
import { digestOf, randomToken } from '../../platform/access/secrets';
import { ClientError, found } from '../../platform/errors/client-error';
import { Guesses } from '../../platform/rate-limit/guesses';
import { ServiceSettings } from '../../platform/settings/settings';
import { Callers } from '../auth/callers';
import { KeysService } from '../auth/keys.service';
import { hashPassword, NO_PASSWORD, verifyPassword } from '../urls/password';
import { AccountsRepository } from './accounts.repository';
import { byAddress, byAddressAndName } from './guess-limits';
import { type NewSession, SessionsRepository } from './sessions.repository';
import type { Invitation, Invited, PasswordChange } from './sign-in.schemas';

const INVITATION_DAYS = 7;

const invitationEnded = () =>
  new ClientError(
    'unauthorized',
    'This invitation is used, expired, replaced or cancelled; ask for a new one',
  );

export interface SignIn {
  token: string;
  caller: Caller;
}

@Injectable()
export class SignInService {
  constructor(
    private readonly settings: ServiceSettings,
    private readonly callers: Callers,
    private readonly accounts: AccountsRepository,
    private readonly sessions: SessionsRepository,
    private readonly keys: KeysService,
    private readonly guesses: Guesses,
  ) {}

  /** An unknown name, a disabled user and a wrong password take the same time and get the same answer. */
  async withPassword(address: string, login: string, password: string): Promise<SignIn> {
    const session = await this.guesses.limit(address, byAddressAndName(login), async () => {
      const user = await this.accounts.findByLogin(login);
      const passwordHash = user?.password_hash ?? NO_PASSWORD;
      const isRight = await verifyPassword(password, passwordHash);
      return isRight && user && !user.disabled ? { userId: user.id, passwordHash } : undefined;
    });
    if (!session) throw new ClientError('unauthorized', 'The name or the password is wrong');
    return this.open(session);
  }

  async withInvitation(address: string, token: string, password: string): Promise<SignIn> {
    await this.invited(address, token);
    const user = await this.accounts.acceptInvitation(
      digestOf(token),
      await hashPassword(password),
    );
    if (!user) throw invitationEnded();
    return this.open({ userId: user.id });
  }

  /** Whose account an invitation opens. Asking does not use it up. */
  async invited(address: string, token: string): Promise<Invited> {
    const user = await this.guesses.limit(address, byAddress, () =>
      this.accounts.findInvited(digestOf(token)),
    );
    if (!user) throw invitationEnded();
    return { username: user.username, email: user.email };
  }

  async withKey(address: string, key: string): Promise<SignIn> {
    const caller = await this.guesses.limit(address, byAddress, () =>
      this.callers.ofKey(key).catch((error: unknown) => {
        if (error instanceof ClientError) return undefined;
        throw error;
      }),
    );
    if (!caller) throw new ClientError('unauthorized', 'That key is not valid');
    demand(caller, 'account');
    return this.open({ userId: caller.userId, keyId: caller.key?.id });
  }

  async open(session: NewSession): Promise<SignIn> {
    // It would outlast the setting, as an administrator's.
    if (!this.settings.auth)
      throw new ClientError('forbidden', 'Nobody signs in while AUTH is off');
    const token = this.callers.newSessionToken(
      session.userId === null && session.keyId === undefined,
    );
    await this.sessions.add(this.callers.digestOfSession(token), session);
    return { token, caller: await this.callers.ofSession(token) };
  }

  close(token: string): Promise<void> {
    return this.sessions.delete(this.callers.digestOfSession(token));
  }

  /** Replaces the user's earlier invitation. Their password works until this one is used. */
  async invite(id: number): Promise<Invitation> {
    const token = randomToken();
    const expiry = await this.accounts.invite(id, digestOf(token), INVITATION_DAYS);
    if (!expiry) {
      found(await this.accounts.find(id), 'User');
      throw new ClientError('invalid_fields', 'The user is disabled; enable them first');
    }
    // In the fragment, which no server's log gets.
    return {
      url: `${this.settings.baseUrl}/app#/invitation/${token}`,
      token,
      expires_at: `${expiry}Z`,
    };
  }

  /** Ends every way into an account that a thief may hold: password, invitation, sign-ins and keys. */
  async lockOut(caller: Caller, id: number): Promise<void> {
    if (id === caller.userId)
      throw new ClientError(
        'forbidden',
        'You cannot lock yourself out; change your password instead',
      );
    // The keys last, as a sign-in could make more of them.
    found(await this.accounts.removePassword(id), 'User');
    await this.keys.revokeAllOf(caller, id);
  }

  /** @param token of the sign-in to keep */
  async changePassword(
    { userId }: Caller,
    address: string,
    { current, password }: PasswordChange,
    token: string | undefined,
  ): Promise<void> {
    const user = userId === null ? undefined : await this.accounts.find(userId);
    const old = user?.password_hash;
    if (!old)
      throw new ClientError(
        'forbidden',
        'You have no password yet; an invitation sets the first one',
      );
    const kept = token ? this.callers.digestOfSession(token) : null;
    const isRight = await this.guesses.limit(
      address,
      byAddressAndName(user.username),
      async () => (await verifyPassword(current, old)) || undefined,
    );
    const changed =
      isRight &&
      (await this.accounts.replacePassword(user.id, old, await hashPassword(password), kept));
    if (!changed)
      throw new ClientError('forbidden', 'The current password is wrong', {
        current: 'is not your password',
      });
  }
}
