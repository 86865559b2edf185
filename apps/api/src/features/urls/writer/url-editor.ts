import { Injectable } from '@nestjs/common';
import type { Caller } from '../../../platform/access/caller';
import { type ClientError, found, invalid } from '../../../platform/errors/client-error';
import { ServiceSettings } from '../../../platform/settings/settings';
import { DomainDirectory } from '../../domains/domain-directory';
import type { Domain } from '../../domains/domains.schemas';
import { CodeTakeovers } from '../codes/code-takeovers';
import { CodesRepository } from '../codes/codes.repository';
import { codesOf } from '../codes/short-code';
import { MOST_ALIASES } from '../url-fields';
import type { SlimUrl } from '../url.entity';
import { type UrlColumns, UrlsRepository } from '../urls.repository';
import { activityAfter } from './archive';
import { checkLoops, mayLoop } from './loops';
import { missingHolders } from './missing-holders';
import {
  asRefusal,
  checkActivity,
  checkHolders,
  checkLink,
  checkManaged,
  CodeTaken,
  codeTaken,
} from './url-checks';
import { type Changes, describeChanges, toColumns } from './url-drafts';
import type { HistoryEntry } from './url-history';
import type { Write } from './write';

export interface Edit {
  /** As it was locked. */
  url: SlimUrl;
  changes: Changes;
}

type Update = Edit & { columns: UrlColumns };

/** These bring a link new visitors, and so can take another link's, or close a loop as a new address can. */
const WAYS_IN = ['short_code', 'aliases', 'forward_path'] as const;

/** The part of `UrlWriter` that changes links. */
@Injectable()
export class UrlEditor {
  constructor(
    private readonly settings: ServiceSettings,
    private readonly domains: DomainDirectory,
    private readonly urls: UrlsRepository,
    private readonly codes: CodesRepository,
    private readonly takeovers: CodeTakeovers,
  ) {}

  async update<Each extends Edit>(
    write: Write,
    caller: Caller,
    edits: Each[],
  ): Promise<Map<Each, ClientError>> {
    const domainOf = await this.domains.ofUrls(edits.map(({ url }) => url));
    const missing = await missingHolders(
      this.urls,
      write.transaction,
      edits.map(({ changes }) => changes),
    );
    const [refusals, together, history] = [
      new Map<Each, ClientError>(),
      [] as Update[],
      [] as HistoryEntry[],
    ];
    for (const edit of edits) {
      const { url, changes } = edit;
      try {
        const sent = toColumns(changes);
        checkManaged(caller, url);
        checkHolders(caller, sent, url);
        checkActivity(sent);
        const refusal = missing(sent);
        if (refusal) throw refusal;
        const update = { url, changes, columns: withConsequences(sent, url) };
        const after = { ...url, ...update.columns };
        checkLink(after, sent, domainOf(url), this.settings);
        if (sent.rules || WAYS_IN.some((name) => name in sent) || mayLoop(sent, write.domains()))
          await this.updateAlone(write, caller, update, domainOf(url));
        else together.push(update);
        history.push({ caller, type: 'updated', url: after, details: detailsOf(update) });
      } catch (error) {
        refusals.set(edit, asRefusal(error));
      }
    }
    await write.send(this.urls.update(write.transaction, together));
    write.record(history);
    return refusals;
  }

  /** For a change that is checked against other links. That needs its rules, and must see each earlier such change. */
  private async updateAlone(
    write: Write,
    caller: Caller,
    { url, columns }: Update,
    domain: Domain,
  ): Promise<void> {
    const { transaction } = write;
    await write.takeTurns();
    const after = { ...found(await this.urls.find(url.id, transaction), 'URL'), ...columns };
    if (columns.forward_path) checkLink(after, { forward_path: true }, domain, this.settings);
    const held = codesOf(url);
    if (WAYS_IN.some((name) => name in columns)) {
      const [code] = (await this.takeovers.find(caller, [after], transaction)).values();
      if (code)
        throw held.includes(code) ? new CodeTaken(code, 'forward_path') : codeTaken(code, after);
    }
    await checkLoops(
      after,
      write.domains(),
      this.codes.others({ except: url.id, through: transaction }),
    );

    const claims = codesOf(after)
      .filter((code) => !held.includes(code))
      .map((code) => ({ url_id: url.id, domain_id: url.domain_id, code }));
    const refused = await this.codes.claim(transaction, claims);
    if (refused[0]) {
      await this.codes.release(
        transaction,
        claims.filter((claim) => !refused.includes(claim)),
      );
      throw codeTaken(refused[0].code, after);
    }
    await this.urls.update(transaction, [{ url, columns }]);
  }
}

/** With what a change must also set, which depends on how the link is now. */
export function withConsequences(sent: UrlColumns, before: SlimUrl): UrlColumns {
  const columns = { ...sent };
  if (sent.short_code !== undefined && sent.short_code !== before.short_code) {
    const codes = new Set([...(sent.aliases ?? before.aliases), before.short_code]);
    columns.aliases = [...codes].filter((code) => code !== sent.short_code);
    if (columns.aliases.length > MOST_ALIASES)
      throw invalid({
        short_code: `cannot change, as the old one would be an alias too many: the limit is ${MOST_ALIASES}`,
      });
  }
  if ((sent.is_active ?? sent.archived) === undefined) return columns;
  if (before.closed_for) columns.closed_for = null;
  return sent.was_active === undefined ? { ...columns, ...activityAfter(before, sent) } : columns;
}

function detailsOf({
  url,
  changes,
  columns: { short_code = url.short_code, aliases, archived = url.archived },
}: Update): object {
  const details = describeChanges(changes);
  if (short_code === url.short_code && archived === url.archived) return details;
  return {
    ...details,
    ...(short_code !== url.short_code && { aliases }),
    ...(archived !== url.archived && { archived }),
  };
}
