import { Injectable } from '@nestjs/common';
import { randomInt } from 'node:crypto';
import { brokenConstraint } from '../../../platform/database/faults';
import { ClientError, invalid } from '../../../platform/errors/client-error';
import { ServiceSettings } from '../../../platform/settings/settings';
import { NOT_LISTED } from '../../domains/domain-directory';
import { CodeGenerator } from '../codes/code-generator';
import { CodeTakeovers } from '../codes/code-takeovers';
import { type Claim, CodesRepository } from '../codes/codes.repository';
import { codesOf, foldCode } from '../codes/short-code';
import { verifyPassword } from '../password';
import type { Url } from '../url.entity';
import { type NewRow, type Times, UrlsRepository } from '../urls.repository';
import { checkLoops, mayLoop } from './loops';
import { missingHolders } from './missing-holders';
import { repeated, shown } from './repeats';
import { asRefusal, checkHolders, checkLink, codeTaken, refusalOf } from './url-checks';
import type { Draft } from './url-drafts';
import type { HistoryEntry } from './url-history';
import type { Write } from './write';

export interface Creation {
  url: Url;
  /** `repeated` is by an Idempotency-Key. */
  how: 'created' | 'reused' | 'repeated';
}

/** A draft, and what has become of it. */
interface Entry extends Draft {
  outcome?: Creation | ClientError;
}

/** Each costs a hash. */
const MOST_PASSWORDS_TRIED = 5;

const isOpen = ({ outcome }: Entry): boolean => outcome === undefined;

/** The part of `UrlWriter` that makes links. */
@Injectable()
export class UrlCreator {
  constructor(
    private readonly settings: ServiceSettings,
    private readonly urls: UrlsRepository,
    private readonly codes: CodesRepository,
    private readonly takeovers: CodeTakeovers,
    private readonly generator: CodeGenerator,
  ) {}

  async create(write: Write, drafts: Draft[]): Promise<(Creation | ClientError)[]> {
    const entries = drafts.map((draft): Entry => ({ outcome: this.check(draft), ...draft }));
    const dependent = new Set(
      entries.filter((each) => isOpen(each) && dependsOnOthers(write, each)),
    );
    if (dependent.size > 0) await write.takeTurns();
    await this.findRepeats(write, entries.filter(isOpen));
    await this.refuseByOthers(write, entries.filter(isOpen));

    const wanted = new Set(
      drafts.flatMap(({ values }) => [values.short_code ?? '', ...values.aliases]).map(foldCode),
    );
    let waiting: Entry[] = [];
    for (const entry of entries.filter(isOpen)) {
      if (dependent.has(entry)) {
        // It must see the entries before it.
        await this.insert(write, waiting, wanted);
        waiting = [];
        entry.outcome = await this.compareWithOthers(write, entry).catch(asRefusal);
      }
      if (isOpen(entry)) waiting.push(entry);
    }
    await this.insert(write, waiting, wanted);
    return entries.flatMap(({ outcome }) => outcome ?? []);
  }

  private check({ caller, domain, values }: Draft): ClientError | undefined {
    return refusalOf(() => {
      checkHolders(caller, values);
      checkLink(values, values, domain, this.settings);
    });
  }

  private async findRepeats({ transaction }: Write, entries: Entry[]): Promise<void> {
    const keys = entries.flatMap(({ values }) => values.idempotency_key ?? []);
    if (keys.length === 0) return;
    const earlier = new Map(
      (await this.urls.findByIdempotencyKeys(transaction, keys)).map((url) => [
        url.idempotency_key,
        url,
      ]),
    );
    for (const entry of entries) {
      const url = earlier.get(entry.values.idempotency_key);
      if (url)
        entry.outcome = {
          url: await repeated(url, entry),
          how: entry.reuse ? 'reused' : 'repeated',
        };
    }
  }

  /** For an owner or a team that is not there, or a code that would take another link's visitors. */
  private async refuseByOthers({ transaction }: Write, entries: Entry[]): Promise<void> {
    const missing = await missingHolders(
      this.urls,
      transaction,
      entries.map(({ values }) => values),
    );
    for (const caller of new Set(entries.map((entry) => entry.caller))) {
      const own = entries.filter((entry) => entry.caller === caller);
      const takeovers = await this.takeovers.find(
        caller,
        own.map(({ values }) => values),
        transaction,
      );
      for (const entry of own) {
        const code = takeovers.get(entry.values);
        entry.outcome = missing(entry.values) ?? (code ? codeTaken(code, entry.values) : undefined);
      }
    }
  }

  /** Gives an equal link if one will do, and throws for a loop. */
  private async compareWithOthers(write: Write, draft: Draft): Promise<Creation | undefined> {
    const { transaction } = write;
    const { reuse, password, values } = draft;
    for (const url of reuse
      ? await this.urls.findAlike(transaction, draft, MOST_PASSWORDS_TRIED)
      : []) {
      if (!password || (await verifyPassword(password, url.password_hash ?? '')))
        return { url: shown(url, draft), how: 'reused' };
    }
    const subject = { ...values, short_code: values.short_code ?? '' };
    await checkLoops(subject, write.domains(), this.codes.others({ through: transaction }));
    return undefined;
  }

  /** @param wanted the codes that drafts ask for, folded, which no generated one may take */
  private async insert(write: Write, entries: Entry[], wanted: Set<string>): Promise<void> {
    const generate = (collisions: number, length?: number): string => {
      const code = this.generator.next(collisions, length);
      return wanted.has(foldCode(code)) ? generate(collisions + 1, length) : code;
    };
    for (
      let [left, collisions] = [entries, 0];
      left.length > 0;
      left = left.filter(isOpen), collisions++
    ) {
      const ids = await write.newIds(left.filter(({ values }) => !values.id).length);
      const rows = left.map(({ values, codeLength }) => ({
        // Node 20 is slow to add to an object that starts with a spread.
        stamp: randomInt(-(2 ** 31), 2 ** 31),
        ...values,
        id: values.id ?? ids.shift() ?? 0,
        short_code: values.short_code ?? generate(collisions, codeLength),
      }));
      await this.tryToInsert(write, left, rows);
      // A request with the same key may have been under way.
      await this.findRepeats(
        write,
        left.filter(({ outcome }) => outcome instanceof ClientError),
      );
    }
  }

  /** An entry stays open if it may succeed next time: with another generated code, or one that is free again. */
  private async tryToInsert(write: Write, entries: Entry[], rows: NewRow[]): Promise<void> {
    const { transaction } = write;
    const claims = rows.map((row) =>
      codesOf(row).map((code): Claim => ({ url_id: row.id, domain_id: row.domain_id, code })),
    );
    const refused = new Set(await this.codes.claim(transaction, claims.flat()));
    const complete = rows.filter((_, at) => !claims[at]?.some((claim) => refused.has(claim)));
    const stored = await this.store(write, complete, entries);

    const [history, unused] = [[] as HistoryEntry[], [] as Claim[]];
    for (const [at, entry] of entries.entries()) {
      const [row, own = []] = [rows[at] as NewRow, claims[at]];
      const taken = own.find((claim) => refused.has(claim));
      const times = taken ? undefined : stored.get(row.id);
      if (times) {
        // Of two rows with one id, the first was stored.
        stored.delete(row.id);
        const url = Object.assign(row, times);
        entry.outcome = { url, how: 'created' };
        history.push({ caller: entry.caller, type: 'created', url, details: detailsOf(url) });
        continue;
      }
      const isFreeAgain =
        taken && unused.some(({ code }) => foldCode(code) === foldCode(taken.code));
      unused.push(...own.filter((claim) => !refused.has(claim)));
      if (!taken) entry.outcome = new ClientError('taken', 'This id is already taken');
      else if (!isFreeAgain && (entry.values.short_code ?? taken.code !== row.short_code))
        entry.outcome = codeTaken(taken.code, row);
    }
    await this.codes.release(transaction, unused);
    write.record(history);
  }

  /** Gives the times of the rows that were stored, by id. */
  private async store(write: Write, rows: NewRow[], drafts: Draft[]): Promise<Map<number, Times>> {
    // Rows that bring their times, and neither an id nor a key that could be taken, have no answer to wait for.
    const areCertain = drafts.every(
      ({ values }) =>
        values.created_at && values.updated_at && !values.id && !values.idempotency_key,
    );
    const storing = this.urls
      .insert(write.transaction, rows, areCertain)
      .catch((error: unknown) => {
        throw brokenConstraint(error) === 'urls_domain_id_fkey'
          ? invalid({ domain: NOT_LISTED })
          : error;
      });
    if (!areCertain) return storing;
    await write.send(storing);
    return new Map(rows.map((row) => [row.id, row as Times]));
  }
}

/** Nothing can lead to a code that is yet to be generated. */
function dependsOnOthers(write: Write, { reuse, values }: Draft): boolean {
  return (
    reuse === true ||
    (Boolean(values.short_code ?? values.aliases[0]) && mayLoop(values, write.domains()))
  );
}

function detailsOf({ short_code, original_url, aliases }: Url): object {
  return aliases.length > 0 ? { short_code, original_url, aliases } : { short_code, original_url };
}
