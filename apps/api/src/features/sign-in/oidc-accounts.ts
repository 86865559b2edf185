import { Injectable } from '@nestjs/common';
import { randomInt } from 'node:crypto';
import { ServiceSettings } from '../../platform/settings/settings';
import { foldEmail } from '../users/emails.repository';
import type { UserRow } from '../users/user.entity';
import { AccountsRepository } from './accounts.repository';
import type { Identity } from './oidc-provider';
import { OidcRefusal } from './oidc-refusal';

/** Decides which user a provider's person is. */
@Injectable()
export class OidcAccounts {
  constructor(
    private readonly settings: ServiceSettings,
    private readonly accounts: AccountsRepository,
  ) {}

  async userFor(identity: Identity): Promise<UserRow> {
    const user =
      (await this.accounts.findBySubject(identity.issuer, identity.subject)) ??
      (await this.firstSignIn(identity));
    if (user.disabled) throw new OidcRefusal('disabled', `User ${user.id} is disabled`);
    return user;
  }

  private async firstSignIn(identity: Identity): Promise<UserRow> {
    const email = await identity.verifiedEmail();
    const user = await this.accounts.findByEmail(email);
    if (!user) return this.addMember(identity, email);
    const linked = await this.accounts.link(user, identity.issuer, identity.subject);
    if (linked) return linked;
    throw new OidcRefusal(
      'linked',
      `${email} is user ${user.id}, who is tied to another id at the provider`,
    );
  }

  private async addMember({ issuer, subject }: Identity, email: string): Promise<UserRow> {
    const [name = '', domain = ''] = email.split('@');
    const isWelcome = this.settings.oidc?.emailDomains.includes(foldEmail(domain));
    const add = (suffix: string) =>
      this.accounts.addLinked(name.slice(0, 100).toWellFormed() + suffix, email, issuer, subject);
    const added = isWelcome ? ((await add('')) ?? (await add(`-${randomInt(1e6)}`))) : undefined;
    // Another first sign-in of this person may have come first.
    const user = added ?? (await this.accounts.findBySubject(issuer, subject));
    if (user) return user;
    throw (await this.accounts.withEmail(email)).length > 0
      ? new OidcRefusal('ambiguous', `Other users have ${email} in another letter case`)
      : new OidcRefusal('unknown', `No user has ${email}, and OIDC_EMAIL_DOMAINS lacks its domain`);
  }
}
