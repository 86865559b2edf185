import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import type { Caller } from '../../../platform/access/caller';
import { ClientError, notFound } from '../../../platform/errors/client-error';
import { ReportsService } from '../../analytics/reports/reports.service';
import { WebhooksService } from '../../events/webhooks/webhooks.service';
import { KeysService } from '../keys/keys.service';
import { MakersService } from '../keys/makers.service';
import { AccountsService } from '../sign-in/accounts.service';
import { UserRow } from '../user.entity';
import type { Grant, GrantId } from './lock-out.schemas';
import { traceGrants } from './trace-grants';

/** Takes back all that a thief may have got from an account. */
@Injectable()
export class LockOutService {
  constructor(
    private readonly dataSource: DataSource,
    private readonly makers: MakersService,
    private readonly accounts: AccountsService,
    private readonly keys: KeysService,
    private readonly reports: ReportsService,
    private readonly webhooks: WebhooksService,
  ) {}

  async preview(caller: Caller, id: number, manager = this.dataSource.manager): Promise<Grant[]> {
    if (id === caller.userId)
      throw new ClientError(
        'forbidden',
        'You cannot lock yourself out; change your password instead',
      );
    if (!(await manager.existsBy(UserRow, { id }))) throw notFound('User');
    return traceGrants(manager, caller, id);
  }

  /** Gives the grants that it ended. One that is made after the preview ends too. */
  lockOut(caller: Caller, id: number, keep: GrantId[]): Promise<Grant[]> {
    const isChosen = ({ type, id }: GrantId) =>
      keep.some((kept) => kept.type === type && kept.id === id);
    const isKept = (grant: Grant) =>
      isChosen(grant) || grant.through.some((id) => isChosen({ type: 'password', id }));
    return this.dataSource.transaction(async (transaction) => {
      await this.makers.confirm(transaction, caller);
      const grants = await this.preview(caller, id, transaction);
      const ended = grants.filter((grant) => !isKept(grant));
      const endedKeys = ended.flatMap((grant) => (grant.type === 'key' ? grant.id : []));
      for (const { type, id } of grants.filter(isKept)) {
        // Neither may end along with the key that made it.
        if (type === 'report') await this.reports.outliveKeys(transaction, id, endedKeys);
        if (type === 'invitation') await this.makers.set(transaction, caller, type, id);
      }
      await this.accounts.lockOut(transaction, caller, id);
      // Keys last, so that what they made gets its own entry in the audit log.
      const keysLast = ended.toSorted(
        (a, b) => Number(a.type === 'key') - Number(b.type === 'key'),
      );
      for (const grant of keysLast) await this.end(transaction, caller, grant);
      return ended;
    });
  }

  private end(transaction: EntityManager, caller: Caller, { type, id }: Grant): Promise<unknown> {
    switch (type) {
      case 'key':
        return this.keys.end(transaction, caller, { id });
      case 'invitation':
        return this.accounts.endInvitation(transaction, id);
      case 'password':
        return this.accounts.lockOut(transaction, caller, id);
      case 'report':
        return this.reports.end(transaction, caller, id);
      case 'webhook':
        return this.webhooks.pause(transaction, caller, id);
    }
  }
}
