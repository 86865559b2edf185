import { Injectable } from '@nestjs/common';
import { EventWriter } from '@waypost/events';
import { hash } from 'node:crypto';
import type { Caller } from '../../platform/access/caller';
import { may, ownedBy } from '../../platform/access/policy';
import { Locks } from '../../platform/database/lock';
import { ClientError, invalid } from '../../platform/errors/client-error';
import { ServiceSettings } from '../../platform/settings/settings';
import { DomainDirectory } from '../domains/domain-directory';
import { checkLoops, mayLoop } from './loops';
import { verifyPassword } from './password';
import { asRequested, isRepeat, saltOf, storedKeyOf } from './repeats';
import { collisionsFor, isReserved } from './short-code';
import { describeChanges, toColumns } from './url-columns';
import { UrlInserter } from './url-inserter';
import { changeEvent, checkChanges, explainRefusal, LINKS_LOCK } from './url-writes';
import type { Url } from './url.entity';
import { type UrlColumns, UrlsRepository } from './urls.repository';
import type { NewUrl } from './urls.schemas';

/** Each costs a hash. */
const MOST_PASSWORDS_TRIED = 5;

export interface Creation {
  url: Url;
  reused: boolean;
}

interface Extras {
  idempotencyKey?: string;
  /** The least length of a generated code. */
  codeLength?: number;
}

/** The rules for making a link. */
@Injectable()
export class UrlCreator {
  constructor(
    private readonly settings: ServiceSettings,
    private readonly domains: DomainDirectory,
    private readonly urls: UrlsRepository,
    private readonly inserter: UrlInserter,
    private readonly locks: Locks,
    private readonly events: EventWriter,
  ) {}

  async create(
    caller: Caller,
    input: NewUrl,
    { idempotencyKey, codeLength }: Extras = {},
  ): Promise<Creation> {
    const { short_code: wanted, domain: host, reuse, ...sent } = input;
    const fields = { ...sent, user_id: sent.user_id ?? caller.userId };
    checkChanges(caller, fields, this.settings);
    const domain =
      typeof host === 'string' ? await this.domains.named(host) : this.domains.list.default;
    if (wanted && isReserved(wanted, domain.is_default))
      throw invalid({ short_code: 'is reserved' });

    const storedKey = idempotencyKey && storedKeyOf(caller.userId, idempotencyKey);
    const columns: UrlColumns = {
      title: '',
      is_active: true,
      domain_id: domain.id,
      short_code: wanted ?? undefined,
      ...(await toColumns(fields, storedKey && saltOf(storedKey))),
    };
    if (storedKey) {
      // As release 0.1.0 made it, for a request that it could have had.
      const request = [wanted, describeChanges(fields), ...(domain.is_default ? [] : [domain.id])];
      columns.idempotency_key = storedKey;
      columns.request_digest = hash('sha256', JSON.stringify(request));
    }

    // Nothing can lead to a code that is yet to be generated.
    const subject = wanted &&
      mayLoop(fields, this.domains.list) && { ...fields, domain_id: domain.id, short_code: wanted };
    const work = async (): Promise<Creation> => {
      const equal = reuse ? await this.findEqual(columns, fields.password) : undefined;
      if (equal) return { url: shown(caller, equal, columns), reused: true };
      if (subject)
        await checkLoops(subject, this.domains.list, (place) => this.urls.findNear(place));
      return {
        url: await this.insert(caller, columns, fields.password, codeLength),
        reused: false,
      };
    };
    return reuse || subject ? this.locks.hold(LINKS_LOCK, work) : work();
  }

  private async insert(
    caller: Caller,
    columns: UrlColumns,
    password: NewUrl['password'],
    codeLength = 0,
  ): Promise<Url> {
    for (let collisions = collisionsFor(codeLength); ; collisions++) {
      const url = await this.inserter.insert(columns, collisions).catch(explainRefusal(columns));
      if (url) {
        const { short_code, original_url } = url;
        this.events.record(changeEvent(caller, 'created', url, { short_code, original_url }));
        return url;
      }
      const earlier = await this.madeEarlier(caller, columns, password);
      if (earlier) return shown(caller, earlier, columns);
      if (columns.short_code) {
        throw new ClientError('taken', 'This short code is already taken', {
          short_code: 'is already taken',
        });
      }
    }
  }

  private async findEqual(columns: UrlColumns, password?: string | null): Promise<Url | undefined> {
    for (const url of await this.urls.findAlike(columns, MOST_PASSWORDS_TRIED)) {
      if (!password || (await verifyPassword(password, url.password_hash ?? ''))) return url;
    }
    return undefined;
  }

  private async madeEarlier(
    caller: Caller,
    columns: UrlColumns,
    password: NewUrl['password'],
  ): Promise<Url | undefined> {
    if (!columns.idempotency_key) return undefined;
    const url = await this.urls.findByIdempotencyKey(columns.idempotency_key);
    if (!url || (ownedBy(caller, url) && (await isRepeat(url, columns, password)))) return url;
    throw new ClientError(
      'idempotency_conflict',
      'This Idempotency-Key was used for another request',
    );
  }
}

function shown(caller: Caller, existing: Url, columns: UrlColumns): Url {
  return may(caller, 'read') ? existing : asRequested(existing, columns);
}
