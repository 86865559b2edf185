import { Injectable } from '@nestjs/common';
import { Invalidator } from '@waypost/cache';
import { EntityManager } from 'typeorm';
import { found, invalid } from '../../../../platform/errors/client-error';
import { DomainList } from '../../../domains/domain-list';
import { Domain } from '../../../domains/domains.schemas';
import { keysOf } from '../../../urls/cache-keys';
import { CodesRepository } from '../../../urls/codes.repository';
import { checkLoops, mayLoop } from '../../../urls/loops';
import { describeChanges } from '../../../urls/url-columns';
import { MOST_ALIASES } from '../../../urls/url-fields';
import { changeEvent, checkLink } from '../../../urls/url-writes';
import { UrlsRepository } from '../../../urls/urls.repository';
import { EventsImportRepository } from '../events/events-import.repository';
import { Run } from '../importer';
import { Changes } from './differences';
import { asProblem } from './import-domains';
import { PlannedUrl, StoredUrl, UrlsImportRepository } from './urls-import.repository';

/** Past this, clearing the whole cache is quicker than removing each link from it. */
const MOST_NAMED = 2000;

export interface Update {
  link: PlannedUrl;
  url: StoredUrl;
  changes: Changes;
}

/** Changes stored links within an import's transaction, under the rules of any other change. */
@Injectable()
export class UrlUpdater {
  /** How many links each import has changed. */
  private readonly counts = new WeakMap<Run, number>();

  constructor(
    private readonly imported: UrlsImportRepository,
    private readonly history: EventsImportRepository,
    private readonly urls: UrlsRepository,
    private readonly codes: CodesRepository,
    private readonly invalidator: Invalidator,
  ) {}

  /** Gives the reasons of those that were refused. */
  async apply(run: Run, updates: Update[], domains: DomainList): Promise<Map<Update, string>> {
    const refusals = new Map<Update, string>();
    const plain: Update[] = [];
    for (const update of updates) {
      const { url, changes } = update;
      const domain = domains.byId.get(url.domain_id) ?? domains.default;
      try {
        if (changes.rules || changes.aliases || changes.forward_path || mayLoop(changes, domains)) {
          await this.applyAlone(run.transaction, update, domain, domains);
        } else {
          checkLink({ ...url, ...changes }, changes, domain);
          plain.push(update);
        }
      } catch (error) {
        refusals.set(update, `Not updated: ${asProblem(error)}`);
      }
    }
    await this.imported.update(run.transaction, plain);
    await this.announce(
      run,
      updates.filter((update) => !refusals.has(update)),
    );
    return refusals;
  }

  /** The checks need the whole link, and must see each earlier change. */
  private async applyAlone(
    transaction: EntityManager,
    { url, changes }: Update,
    domain: Domain,
    domains: DomainList,
  ): Promise<void> {
    const after = { ...found(await this.urls.lock(transaction, url.id), 'URL'), ...changes };
    if (after.aliases.length > MOST_ALIASES)
      throw invalid({ aliases: `would be more than ${MOST_ALIASES}` });
    checkLink(after, changes, domain);
    await checkLoops(after, domains, this.codes.others({ except: url.id, through: transaction }));
    if (!(await this.urls.update(transaction, url.id, changes)))
      throw invalid({ aliases: 'has a code that belongs to a different link' });
  }

  private async announce(run: Run, updates: Update[]): Promise<void> {
    if (updates.length === 0) return;
    const before = this.counts.get(run) ?? 0;
    this.counts.set(run, before + updates.length);
    if (before <= MOST_NAMED) {
      const keys = updates.flatMap(({ url, changes }) => keysOf({ ...url, ...changes }));
      await this.invalidator.logStale(
        run.transaction,
        before + updates.length > MOST_NAMED ? undefined : keys,
      );
    }
    await this.history.addChanges(
      run.transaction,
      updates.map(({ url, changes }) => {
        const password = changes.password_hash ?? undefined;
        const details = describeChanges({
          ...changes,
          password,
          ...{ password_hash: undefined, was_active: undefined },
        });
        return changeEvent(run.caller, 'updated', { ...url, ...changes }, details);
      }),
    );
  }
}
