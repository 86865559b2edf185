import { Injectable } from '@nestjs/common';
import { EventWriter } from '@waypost/events';
import type { FindOptionsWhere } from 'typeorm';
import type { Caller } from '../../../platform/access/caller';
import { lock } from '../../../platform/database/lock';
import { WriteTransactions } from '../../../platform/database/write-transactions';
import type { ClientError } from '../../../platform/errors/client-error';
import { DomainDirectory } from '../../domains/domain-directory';
import type { SlimUrl, Url } from '../url.entity';
import { UrlsRepository } from '../urls.repository';
import { checkManaged } from './url-checks';
import { type Creation, UrlCreator } from './url-creator';
import type { Draft } from './url-drafts';
import { type Edit, UrlEditor } from './url-editor';
import { type HistoryEntry, toEvent } from './url-history';
import type { Write } from './write';

/**
 * The one way to make, change and delete links. Each method takes any number of them, checks access and
 * rules, writes, and records the history. It answers for each link, and the caller decides whether one
 * refusal undoes all. Triggers keep the cache and the counts right.
 */
@Injectable()
export class UrlWriter {
  constructor(
    private readonly transactions: WriteTransactions,
    private readonly domains: DomainDirectory,
    private readonly urls: UrlsRepository,
    private readonly creator: UrlCreator,
    private readonly editor: UrlEditor,
    private readonly events: EventWriter,
  ) {}

  /** `work` may run several times. An import, which cannot, makes a `Write` of its own. */
  async transaction<T>(work: (write: Write) => Promise<T>): Promise<T> {
    let history: HistoryEntry[] = [];
    const result = await this.transactions.run((transaction) => {
      history = [];
      return work({
        transaction,
        domains: () => this.domains.list,
        newIds: (count) => this.urls.nextIds(transaction, count),
        takeTurns: () => lock(transaction, 'links'),
        send: (statement) => statement.then(() => undefined),
        record: (entries) => (history = history.concat(entries)),
      });
    });
    await this.events.recordAll(history.map(toEvent));
    return result;
  }

  /** Answers in the order of `drafts`. */
  create(write: Write, drafts: Draft[]): Promise<(Creation | ClientError)[]> {
    return this.creator.create(write, drafts);
  }

  /** Links must be locked before they are changed or deleted. */
  lock({ transaction }: Write, where: FindOptionsWhere<Url>): Promise<SlimUrl[]> {
    return this.urls.lock(transaction, where);
  }

  /** Gives the edits that were refused. */
  update<Each extends Edit>(
    write: Write,
    caller: Caller,
    edits: Each[],
  ): Promise<Map<Each, ClientError>> {
    return this.editor.update(write, caller, edits);
  }

  /** The same, for all or none. */
  async updateAll(write: Write, caller: Caller, edits: Edit[]): Promise<void> {
    const [refusal] = (await this.update(write, caller, edits)).values();
    if (refusal) throw refusal;
  }

  async delete(write: Write, caller: Caller, urls: SlimUrl[]): Promise<void> {
    if (urls.length === 0) return;
    for (const url of urls) checkManaged(caller, url);
    await this.urls.delete(
      write.transaction,
      urls.map(({ id }) => id),
    );
    write.record(
      urls.map((url) => ({
        caller,
        type: 'deleted',
        url,
        details: { short_code: url.short_code },
      })),
    );
  }
}
