import { Injectable } from '@nestjs/common';
import { Caller } from '../../../platform/access/caller';
import { BLACK, WHITE } from '../../../platform/colors';
import { ClientError, ErrorCode, found } from '../../../platform/errors/client-error';
import { Guesses } from '../../../platform/rate-limit/guesses';
import { ServiceSettings } from '../../../platform/settings/settings';
import { layOut, toSvg } from '../../urls/qr/qr-code';
import { audit, userAs } from '../audit/entries.repository';
import { UserRow } from '../user.entity';
import { AccountsRepository } from './accounts.repository';
import { forCodesOf } from './guess-limits';
import { digestOfRecovery, newRecoveryCodes, newSecretFor, Proof, proofOf } from './one-time-codes';
import { OwnPassword } from './own-password';
import { SessionsRepository } from './sessions.repository';
import { Offer } from './sign-in.schemas';

const wrongCode = (code: ErrorCode) =>
  new ClientError(code, 'The code is wrong, or has been used', {
    code: 'is wrong, or has been used',
  });

@Injectable()
export class SecondFactorsService {
  constructor(
    private readonly settings: ServiceSettings,
    private readonly accounts: AccountsRepository,
    private readonly sessions: SessionsRepository,
    private readonly passwords: OwnPassword,
    private readonly guesses: Guesses,
  ) {}

  /** Gives the way in which the user has now proved who they are, or throws. */
  async demand(
    user: UserRow,
    address: string,
    code: string | undefined,
  ): Promise<'password' | 'second_factor' | 'recovery_code'> {
    if (!user.second_factor) return 'password';
    if (!code)
      throw new ClientError(
        'second_factor_required',
        'Enter the code from your app, or a recovery code',
      );
    const proof = await this.check(user, address, code);
    if (proof && (await this.accounts.useUpCode(user.id, proof)))
      return 'step' in proof ? 'second_factor' : 'recovery_code';
    await this.accounts.noteFailure(user, 'wrong code');
    throw wrongCode('unauthorized');
  }

  /** It counts only once a code has been given for it. */
  async offer(caller: Caller, address: string, password: string): Promise<Offer> {
    const user = await this.passwords.confirm(caller, address, password, 'password');
    const offer = newSecretFor(
      user.username,
      `Waypost ${new URL(this.settings.baseUrl).hostname.replaceAll(':', '-')}`,
    );
    if (!(await this.accounts.offerSecondFactor(user.id, offer.secret)))
      throw new ClientError('in_use', 'You have a second factor already; turn it off first');
    const svg = await toSvg(await layOut(offer.uri), {
      size: 200,
      color: BLACK,
      background: WHITE,
    });
    return { ...offer, qr: `data:image/svg+xml;base64,${svg.toString('base64')}` };
  }

  /** Ends the user's other sign-ins, which gave only the password. */
  async turnOn(caller: Caller, address: string, code: string): Promise<string[]> {
    const user = caller.userId === null ? undefined : await this.accounts.find(caller.userId);
    if (!user?.totp_secret || user.second_factor)
      throw new ClientError(
        'in_use',
        user?.second_factor ? 'Your second factor is on already' : 'Ask for a secret first',
      );
    const proof = await this.check(user, address, code);
    const codes = newRecoveryCodes();
    await this.accounts.transaction(async (transaction) => {
      const isOn =
        proof &&
        'step' in proof &&
        (await this.accounts.turnSecondFactorOn(
          transaction,
          user,
          proof.step,
          codes.map(digestOfRecovery),
        ));
      if (!isOn) throw wrongCode('invalid_fields');
      await this.sessions.endAllOf(transaction, user.id, caller.session);
      await audit(transaction, caller, 'user.second_factor_on', userAs(user));
    });
    return codes;
  }

  async turnOff(caller: Caller, address: string, password: string): Promise<void> {
    await this.reset(
      caller,
      (await this.passwords.confirm(caller, address, password, 'password')).id,
    );
  }

  async reset(caller: Caller, id: number): Promise<void> {
    const user = found(await this.accounts.find(id), 'User');
    await this.accounts.transaction(async (transaction) => {
      if (await this.accounts.turnSecondFactorOff(transaction, id))
        await audit(transaction, caller, 'user.second_factor_off', userAs(user));
    });
  }

  private check(user: UserRow, address: string, code: string): Promise<Proof | undefined> {
    return this.guesses.limit(address, forCodesOf(user), () =>
      Promise.resolve(proofOf(user, code, Date.now())),
    );
  }
}
