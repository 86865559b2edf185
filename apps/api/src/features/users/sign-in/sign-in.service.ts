import { Injectable } from '@nestjs/common';
import { Caller } from '../../../platform/access/caller';
import { demand } from '../../../platform/access/policy';
import { ClientError } from '../../../platform/errors/client-error';
import { Guesses } from '../../../platform/rate-limit/guesses';
import { ServiceSettings } from '../../../platform/settings/settings';
import { NO_PASSWORD, verifyPassword } from '../../urls/password';
import { audit } from '../audit/entries.repository';
import { Callers } from '../keys/callers';
import { sessionDays } from '../keys/session-days';
import { UserRow } from '../user.entity';
import { AccountsRepository } from './accounts.repository';
import { AccountsService, asCaller } from './accounts.service';
import { byAddress, byAddressAndName } from './guess-limits';
import { SecondFactorsService } from './second-factors.service';
import { NewSession, SessionsRepository } from './sessions.repository';
import { ByInvitation, ByPassword } from './sign-in.schemas';

const invitationEnded = () =>
  new ClientError(
    'unauthorized',
    'This invitation is used, expired, replaced or cancelled; ask for a new one',
  );

export interface SignIn {
  token: string;
  days: number;
  caller: Caller;
}

/** Lets people in. */
@Injectable()
export class SignInService {
  constructor(
    private readonly settings: ServiceSettings,
    private readonly callers: Callers,
    private readonly accounts: AccountsRepository,
    private readonly service: AccountsService,
    private readonly sessions: SessionsRepository,
    private readonly factors: SecondFactorsService,
    private readonly guesses: Guesses,
  ) {}

  /** An unknown name, a disabled user and a wrong password take the same time and get the same answer. */
  async withPassword(address: string, { login, password, code }: ByPassword): Promise<SignIn> {
    this.requirePasswords();
    let named = null as UserRow | null;
    const user = await this.guesses.limit(address, byAddressAndName(login), async () => {
      named = await this.accounts.findByLogin(login);
      const isRight = await verifyPassword(password, named?.password_hash ?? NO_PASSWORD);
      return isRight && named && !named.disabled ? named : undefined;
    });
    if (!user) {
      await this.accounts.noteFailure(
        named,
        !named ? 'unknown name' : named.disabled ? 'disabled' : 'wrong password',
      );
      throw new ClientError('unauthorized', 'The name or the password is wrong');
    }
    const method = await this.factors.demand(user, address, code);
    return this.open(asCaller(user), { method, passwordHash: user.password_hash ?? undefined });
  }

  async withInvitation(address: string, { token, password, code }: ByInvitation): Promise<SignIn> {
    const user = await this.invited(address, token);
    // First, or an invitation alone could replace the password.
    const method = await this.factors.demand(user, address, code);
    const passwordHash = await this.service.accept(user, token, password);
    if (!passwordHash) throw invitationEnded();
    return this.open(asCaller(user), { method, passwordHash });
  }

  /** Whose account an invitation opens. Asking does not use it up. */
  async invited(address: string, token: string): Promise<UserRow> {
    this.requirePasswords();
    const user = await this.guesses.limit(
      address,
      byAddress,
      async () => (await this.accounts.findInvited(this.callers.digestOfToken(token))) ?? undefined,
    );
    if (user) return user;
    await this.accounts.noteFailure(null, 'ended invitation');
    throw invitationEnded();
  }

  async withKey(address: string, key: string): Promise<SignIn> {
    const caller = await this.guesses.limit(address, byAddress, () =>
      this.callers.ofKey(key).catch((error: unknown) => {
        if (error instanceof ClientError) return undefined;
        throw error;
      }),
    );
    if (!caller) {
      await this.accounts.noteFailure(null, 'wrong key');
      throw new ClientError('unauthorized', 'That key is not valid');
    }
    demand(caller, 'account');
    return this.open(caller, { method: 'key', keyId: caller.key?.id });
  }

  async open(who: Caller, how: Omit<NewSession, 'userId' | 'days'>): Promise<SignIn> {
    // It would outlast the setting, as an administrator's.
    if (!this.settings.auth)
      throw new ClientError('forbidden', 'Nobody signs in while AUTH is off');
    const { userId, username } = who;
    const token = this.callers.newToken(who);
    const days = sessionDays(how.method, this.settings);
    await this.accounts.transaction(async (transaction) => {
      if (
        await this.sessions.add(transaction, this.callers.digestOfToken(token), {
          ...how,
          userId,
          days,
        })
      )
        await audit(
          transaction,
          who,
          'sign_in',
          { type: 'user', id: userId, name: username },
          { method: how.method },
        );
    });
    return { token, days, caller: await this.callers.ofSession(token) };
  }

  close(token: string): Promise<void> {
    return this.sessions.delete(this.callers.digestOfToken(token));
  }

  private requirePasswords(): void {
    if (!this.settings.passwordSignIn)
      throw new ClientError('forbidden', 'Passwords are turned off here; use single sign-on');
  }
}
