import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { Caller } from '../../platform/access/caller';
import { ClientError } from '../../platform/errors/client-error';
import { parse } from '../../platform/input/fields';
import { MAX_ID, wholeParameter } from '../../platform/input/list';
import { QueryLimiter } from '../analytics/stats/query-limiter';
import { DomainDirectory } from '../domains/domain-directory';
import type { Domain } from '../domains/domains.schemas';
import { parseShortAddress, addressOfCode } from '../urls/codes/short-address';
import type { UrlView } from '../urls/urls.schemas';
import { CompatService } from './compat.service';
import type { Answer } from './yourls-formats';

/** The release whose API this is. Clients choose their features by it. */
const VERSION = '1.10';
const SUCCESS = { message: 'success', statusCode: '200' };
const COUNTING: unknown[] = ['url-stats', 'stats', 'db-stats'];
const ORDERS = {
  top: 'clicks',
  bottom: 'clicks',
  rand: 'random',
  random: 'random',
  last: 'created',
} as const;

const statsQuery = z.object({
  filter: z.enum(['top', 'bottom', 'rand', 'random', 'last']).catch('top'),
  limit: wholeParameter(0, 1000).default(10),
  start: wholeParameter(0, MAX_ID).default(0),
});

export type Parameters = Record<string, string | undefined>;

const toTime = (time: string): string => time.slice(0, 19).replace('T', ' ');

function toLink({ short_url, original_url, title, created_at, clicks }: UrlView): Answer {
  return {
    shorturl: short_url,
    url: original_url,
    title,
    timestamp: toTime(created_at),
    ip: '',
    clicks,
  };
}

@Injectable()
export class YourlsActions {
  constructor(
    private readonly links: CompatService,
    private readonly domains: DomainDirectory,
    private readonly limiter: QueryLimiter,
  ) {}

  async run(caller: Caller, domain: Domain, parameters: Parameters): Promise<Answer> {
    const { action, url, keyword, title, shorturl = '' } = parameters;
    const find = (): Promise<UrlView> =>
      this.links.get(
        caller,
        /^https?:\/\//i.test(shorturl)
          ? parseShortAddress(shorturl, this.domains.list)
          : addressOfCode(domain, shorturl.normalize('NFC').replaceAll('\0', ' ')),
      );

    if (COUNTING.includes(action)) await this.limiter.catchUp();
    switch (action) {
      case 'shorturl': {
        const link = await this.links.create(caller, {
          original_url: url,
          short_code: keyword,
          title,
          domain: domain.host,
          reuse: true,
        });
        const fields = {
          keyword: link.short_code,
          url: link.original_url,
          title: link.title,
          date: toTime(link.created_at),
          ip: '',
        };
        return {
          ...SUCCESS,
          status: 'success',
          shorturl: link.short_url,
          title: link.title,
          url: fields,
        };
      }
      case 'expand': {
        const link = await find();
        return {
          keyword: link.short_code,
          shorturl: link.short_url,
          longurl: link.original_url,
          title: link.title,
          ...SUCCESS,
        };
      }
      case 'url-stats':
        return { link: toLink(await find()), ...SUCCESS };
      case 'stats':
        return { ...(await this.stats(caller, parse(statsQuery, parameters))), ...SUCCESS };
      case 'db-stats':
        return {
          'db-stats': (await this.stats(caller, { filter: 'last', limit: 0, start: 0 })).stats,
          ...SUCCESS,
        };
      case 'version':
        return { version: VERSION };
      default:
        throw new ClientError(
          'bad_request',
          'action must be shorturl, expand, url-stats, stats, db-stats or version',
        );
    }
  }

  private async stats(caller: Caller, { filter, limit, start }: z.infer<typeof statsQuery>) {
    const page = { order: ORDERS[filter], ascending: filter === 'bottom', offset: start, limit };
    const { items, links } = await this.links.list(caller, {}, page);
    const clicks = await this.links.totalClicks(caller);
    const listed: Answer[] = [];
    for await (const piece of items) listed.push(...piece.map(toLink));
    return {
      links: Object.fromEntries(listed.map((link, at) => [`link_${at + 1}`, link])),
      stats: { total_links: links, total_clicks: clicks },
    };
  }
}
