import { Injectable } from '@nestjs/common';
import { randomInt } from 'node:crypto';
import type { EntityManager } from 'typeorm';
import { ADMINISTRATOR, type Caller } from '../../platform/access/caller';
import { ServiceSettings } from '../../platform/settings/settings';
import { audit, userAs } from '../audit/entries.repository';
import { TeamsService } from '../teams/teams.service';
import { foldEmail } from '../users/emails.repository';
import type { UserRow } from '../users/user.entity';
import { UsersService } from '../users/users.service';
import { AccountsRepository } from './accounts.repository';
import { roleOf } from './oidc-claims';
import type { Identity } from './oidc-provider';
import { OidcRefusal } from './oidc-refusal';

const PROVIDER: Caller = { ...ADMINISTRATOR, via: 'single sign-on' };

/** Decides which user a provider's person is, and gives them what their groups say. */
@Injectable()
export class OidcAccounts {
  constructor(
    private readonly settings: ServiceSettings,
    private readonly accounts: AccountsRepository,
    private readonly users: UsersService,
    private readonly teams: TeamsService,
  ) {}

  async userFor(identity: Identity): Promise<UserRow> {
    const user =
      (await this.accounts.findBySubject(identity.issuer, identity.subject)) ??
      (await this.firstSignIn(identity));
    if (user.disabled) throw new OidcRefusal('disabled', `User ${user.id} is disabled`);
    await this.followGroups(user, identity);
    return user;
  }

  noteRefusal({ problem }: OidcRefusal): Promise<void> {
    return this.accounts.noteFailure(undefined, `single sign-on: ${problem}`);
  }

  private async followGroups(user: UserRow, identity: Identity): Promise<void> {
    const { roles = [] } = this.settings.oidc ?? {};
    if (roles.length === 0 && !(await this.teams.usesGroups())) return;
    const groups = await identity.groups();
    const role = roles.length > 0 ? roleOf(groups, roles) : user.role;
    if (role !== user.role) await this.users.update(PROVIDER, user.id, { role });
    await this.teams.followGroups(PROVIDER, user.id, groups);
  }

  private noted(
    action: 'user.created' | 'user.single_sign_on_linked',
    change: (transaction: EntityManager) => Promise<UserRow | undefined>,
  ): Promise<UserRow | undefined> {
    return this.accounts.transaction(async (transaction) => {
      const user = await change(transaction);
      if (user) await audit(transaction, PROVIDER, action, userAs(user), { email: user.email });
      return user;
    });
  }

  private async firstSignIn(identity: Identity): Promise<UserRow> {
    const email = await identity.verifiedEmail();
    const user = await this.accounts.findByEmail(email);
    if (!user) return this.addMember(identity, email);
    const linked = await this.noted('user.single_sign_on_linked', (transaction) =>
      this.accounts.link(transaction, user, identity.issuer, identity.subject),
    );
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
      this.noted('user.created', (transaction) =>
        this.accounts.addLinked(
          transaction,
          { username: name.slice(0, 100).toWellFormed() + suffix, email },
          issuer,
          subject,
        ),
      );
    const added = isWelcome ? ((await add('')) ?? (await add(`-${randomInt(1e6)}`))) : undefined;
    // Another first sign-in of this person may have come first.
    const user = added ?? (await this.accounts.findBySubject(issuer, subject));
    if (user) return user;
    throw (await this.accounts.withEmail(email)).length > 0
      ? new OidcRefusal('ambiguous', `Other users have ${email} in another letter case`)
      : new OidcRefusal('unknown', `No user has ${email}, and OIDC_EMAIL_DOMAINS lacks its domain`);
  }
}
