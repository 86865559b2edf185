import { Injectable } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import { Any } from 'typeorm';
import type { Caller } from '../../platform/access/caller';
import { mayManage } from '../../platform/access/policy';
import { ClientError, invalid } from '../../platform/errors/client-error';
import type { BulkRequest } from './bulk.schemas';
import { MOST_TAGS } from './url-fields';
import type { SlimUrl } from './url.entity';
import type { UrlColumns } from './urls.repository';
import { checkHolders } from './writer/url-checks';
import { withConsequences } from './writer/url-editor';
import { UrlWriter } from './writer/url-writer';
import type { Write } from './writer/write';

/** Changes many links in one transaction. */
@Injectable()
export class BulkService {
  constructor(private readonly writer: UrlWriter) {}

  /** All or nothing. Returns how many links changed. */
  run(caller: Caller, request: BulkRequest): Promise<number> {
    const { ids, action, user_id, team_id, skip_missing } = request;
    checkHolders(caller, { user_id, team_id });
    return this.writer.transaction(async (write) => {
      const urls = await this.lockManaged(write, caller, ids);
      const managed = new Set(urls.map((url) => url.id));
      const missing = ids.find((id) => !managed.has(id));
      if (missing !== undefined && !skip_missing)
        throw new ClientError('not_found', `URL ${missing} not found; nothing was changed`);
      if (action !== 'delete')
        return this.change(write, caller, urls, (url) => changeFor(request, url));
      await this.writer.delete(write, caller, urls);
      return urls.length;
    });
  }

  /** Passes over links that are gone, or no longer the caller's. */
  async lockManaged(write: Write, caller: Caller, ids: number[]): Promise<SlimUrl[]> {
    return (await this.writer.lock(write, { id: Any(ids) })).filter((url) =>
      mayManage(caller, url),
    );
  }

  /** Leaves those alone that are as asked already. Returns how many links changed. */
  async change(
    write: Write,
    caller: Caller,
    urls: SlimUrl[],
    changeOf: (url: SlimUrl) => UrlColumns,
  ): Promise<number> {
    const edits = urls
      .map((url) => ({ url, changes: changeOf(url) }))
      .filter(({ url, changes }) =>
        Object.entries(withConsequences(changes, url)).some(
          ([name, value]) => !isDeepStrictEqual(value, url[name as keyof SlimUrl]),
        ),
      );
    await this.writer.updateAll(write, caller, edits);
    return edits.length;
  }
}

function changeFor(
  { action, tags = [], user_id = null, team_id = null }: BulkRequest,
  url: SlimUrl,
): UrlColumns {
  if (action === 'give') return { user_id };
  if (action === 'move') return { team_id };
  if (action === 'untag') return { tags: url.tags.filter((tag) => !tags.includes(tag)) };
  if (action === 'archive' || action === 'unarchive') return { archived: action === 'archive' };
  if (action === 'activate' || action === 'deactivate') return { is_active: action === 'activate' };
  const all = [...new Set([...url.tags, ...tags])];
  if (all.length <= MOST_TAGS) return { tags: all };
  throw invalid({ tags: `would give link ${url.id} more than ${MOST_TAGS} tags` });
}
