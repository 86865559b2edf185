import { Injectable } from '@nestjs/common';
import { randomInt } from 'node:crypto';
import type { EntityManager } from 'typeorm';
import { ADMINISTRATOR, type Caller } from '../../../platform/access/caller';
import { ClientError } from '../../../platform/errors/client-error';
import { ServiceSettings } from '../../../platform/settings/settings';
import { audit, userAs } from '../audit/entries.repository';
import { foldEmail } from '../emails.repository';
import { TeamsService } from '../teams/teams.service';
import type { UserRow } from '../user.entity';
import { UsersService } from '../users.service';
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
    return this.accounts.noteFailure(null, `single sign-on: ${problem}`);
  }

  private async followGroups(user: UserRow, identity: Identity): Promise<void> {
    const { roles = [], groupsClaim = '' } = this.settings.oidc ?? {};
    if (roles.length === 0 && !(await this.teams.usesGroups())) return;
    const claimed = await identity.groups();
    const groups = claimed ?? [];
    const role = roles.length > 0 ? roleOf(groups, roles) : user.role;
    const follow = async (transaction: EntityManager): Promise<void> => {
      if (roles.length > 0) await this.users.change(transaction, PROVIDER, user.id, { role });
      const teamsChanged = await this.teams.followGroups(transaction, PROVIDER, user.id, groups);
      // Providers leave the claim out for someone with no groups, but also when they are set up wrongly.
      if (!claimed && (role !== user.role || teamsChanged > 0)) throw noGroups;
    };
    const noGroups = new OidcRefusal(
      'no_groups',
      `The provider sent no claim "${groupsClaim}" for user ${user.id}, who would lose their role or a team. Check OIDC_GROUPS_CLAIM, OIDC_SCOPES and the provider. If they are in no group any more, reset their single sign-on`,
    );
    await this.accounts.transaction(follow).catch((error: unknown) => {
      if (!(error instanceof ClientError && error.code === 'in_use')) throw error;
      if (!claimed) throw noGroups;
      throw new OidcRefusal(
        'last_administrator',
        `User ${user.id} is the only administrator, and OIDC_ROLES gives admin to none of their groups: ${JSON.stringify(groups)}`,
      );
    });
  }

  private noted(
    action: 'user.created' | 'user.single_sign_on_linked',
    change: (transaction: EntityManager) => Promise<UserRow | null>,
  ): Promise<UserRow | null> {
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
