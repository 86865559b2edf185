import { Injectable } from '@nestjs/common';
import { mayManage } from '../../../../platform/access/policy';
import { ClientError } from '../../../../platform/errors/client-error';
import { addToHistory } from '../../../events/history/history.repository';
import type { Url } from '../../../urls/url.entity';
import { CodeTaken } from '../../../urls/writer/url-checks';
import { toEvent } from '../../../urls/writer/url-history';
import { UrlWriter } from '../../../urls/writer/url-writer';
import type { Write } from '../../../urls/writer/write';
import type { Outcome, Run } from '../importer';
import { clashOf, Holders, identityProblem } from './clashes';
import { changesFor, differencesOf, type Update } from './differences';
import { asProblem } from './import-domains';
import type { LinkFile } from './link-file';
import {
  type PlannedUrl,
  type StoredUrl,
  UrlsImportRepository,
  variantOf,
} from './urls-import.repository';

/** `code` is that of the row's link, if it has one here. */
export type Outcomes = Map<PlannedUrl, Outcome & { code?: string }>;

/** Hands the writer the links that are new. The rest are compared with what stands in their place, which an update changes. */
@Injectable()
export class UrlStorer {
  constructor(
    private readonly writer: UrlWriter,
    private readonly imported: UrlsImportRepository,
  ) {}

  async store(run: Run, links: PlannedUrl[], file: LinkFile): Promise<Outcomes> {
    const outcomes: Outcomes = new Map();
    await this.storeCoded(
      run,
      links.filter((link) => link.short_code),
      file,
      outcomes,
    );
    await this.storeUncoded(
      run,
      links.filter((link) => !link.short_code),
      file,
      outcomes,
    );
    await this.imported.tidy(links.length);
    return outcomes;
  }

  private async storeCoded(
    run: Run,
    links: PlannedUrl[],
    file: LinkFile,
    outcomes: Outcomes,
  ): Promise<void> {
    const { transaction, caller } = run;
    // Most rows of an update are here already, and looking is quicker than trying to add them.
    const before = new Holders(
      file.updates ? await this.imported.near(transaction, links, true) : [],
    );
    const taken = await this.add(
      run,
      links.filter((link) => !before.of(link)),
      file,
      outcomes,
    );
    const after = new Holders(
      await this.imported.near(transaction, [...taken.keys()], file.updates),
    );

    const [origins, updates, now] = [
      new Map<number, string | undefined>(),
      [] as Update[],
      new Date().toISOString(),
    ];
    for (const link of links.filter((each) => !outcomes.has(each))) {
      const [url, refusal] = [before.of(link) ?? after.of(link), taken.get(link)];
      if (!url) {
        outcomes.set(link, {
          problem: refusal && after.obstacleTo(link, refusal, file.domains.list),
        });
        continue;
      }
      const isManaged = mayManage(caller, url);
      const changes = isManaged ? changesFor(link, url, file.columns, now) : {};
      const isUpdate =
        file.updates && isManaged && !file.claimed.has(url.id) && !identityProblem(link, url);
      const problem = isUpdate ? undefined : clashOf(link, url);
      const differences = differencesOf(changes, url);
      const result = problem ? undefined : isUpdate && differences ? 'updated' : 'skipped';
      outcomes.set(link, {
        result,
        code: isManaged ? url.short_code : undefined,
        problem,
        differences,
      });
      if (problem) continue;
      if (isUpdate) file.claimed.add(url.id);
      if (result === 'updated') updates.push({ link, url, changes });
      if (!url.is_active && !url.archived && !link.source.said.includes('is_active'))
        file.inactive++;
      // A link from before hosts were recorded is taken for that of the first row to fit it.
      if (url.origin === null && link.origin) origins.set(url.id, (url.origin = link.origin));
    }
    await this.imported.noteOrigins(transaction, origins);
    for (const [{ link }, refusal] of await this.writer.update(
      this.writeOf(run, file),
      caller,
      updates,
    )) {
      const reason = refusal instanceof CodeTaken ? refusal.message : asProblem(refusal);
      outcomes.set(link, {
        ...outcomes.get(link),
        problem: `Not updated: ${reason}`,
        result: undefined,
      });
    }
  }

  /**
   * With no code to go by, a link is already there if its owner has one to the same place. Where the
   * file has several to that place, their titles and tags must agree too.
   */
  private async storeUncoded(
    run: Run,
    links: PlannedUrl[],
    file: LinkFile,
    outcomes: Outcomes,
  ): Promise<void> {
    if (links.length === 0) return;
    const keyOf = (url: StoredUrl | PlannedUrl) =>
      [url.user_id, url.domain_id, url.original_url].join();
    const stored = new Map<string, StoredUrl>();
    for (const url of (await this.imported.withDestinations(run.transaction, links)).reverse())
      stored.set(keyOf(url), url).set(`${variantOf(url)} ${keyOf(url)}`, url);

    const [firsts, repeats] = [new Map<string, PlannedUrl>(), new Map<PlannedUrl, PlannedUrl>()];
    for (const link of links) {
      const key = `${variantOf(link)} ${keyOf(link)}`;
      const url =
        stored.get(key) ??
        (file.hasVariants(link.original_url) ? undefined : stored.get(keyOf(link)));
      const first = firsts.get(key);
      if (url) {
        const differences = differencesOf(
          changesFor(link, url, file.columns, new Date().toISOString()),
          url,
        );
        outcomes.set(link, { result: 'skipped', code: url.short_code, differences });
      } else if (first) repeats.set(link, first);
      else firsts.set(key, link);
    }
    for (const [link, refusal] of await this.add(run, [...firsts.values()], file, outcomes))
      outcomes.set(link, { problem: new Holders([]).obstacleTo(link, refusal, file.domains.list) });
    for (const [link, first] of repeats)
      outcomes.set(link, { result: 'skipped', code: outcomes.get(first)?.code });
  }

  /** Notes each link's outcome, but for those whose code or id is taken, which it gives back. */
  private async add(
    run: Run,
    links: PlannedUrl[],
    file: LinkFile,
    outcomes: Outcomes,
  ): Promise<Map<PlannedUrl, ClientError>> {
    const { list } = file.domains;
    const lacking = links.filter((link) => !link.id);
    const ids = await run.newIds('urls', lacking.length);
    for (const link of lacking) link.id = ids.shift();
    const drafts = links.map((values) => ({
      caller: run.caller,
      domain: list.byId.get(values.domain_id) ?? list.default,
      values,
    }));
    const written = await this.writer.create(this.writeOf(run, file), drafts);

    const [added, taken] = [new Map<PlannedUrl, Url>(), new Map<PlannedUrl, ClientError>()];
    for (const [at, outcome] of written.entries()) {
      const link = links[at] as PlannedUrl;
      if (!(outcome instanceof ClientError)) {
        added.set(link, outcome.url);
        outcomes.set(link, { result: 'imported', code: outcome.url.short_code });
        if (file.updates) file.claimed.add(outcome.url.id);
      } else if (outcome.code === 'taken') taken.set(link, outcome);
      else outcomes.set(link, { problem: asProblem(outcome) });
    }
    await this.imported.complete(run, added);
    return taken;
  }

  private writeOf({ transaction, behind }: Run, file: LinkFile): Write {
    return {
      transaction,
      domains: () => file.domains.list,
      // The lock would last until the import ends, and stop every request with `reuse`.
      takeTurns: () => Promise.resolve(),
      send: (statement) => Promise.resolve(behind(statement)),
      // There may be too many to queue, and an imported link was not made here.
      record: (entries) => {
        const updates = entries.filter(({ type }) => type === 'updated');
        behind(addToHistory(transaction, updates.map(toEvent)));
      },
    };
  }
}
