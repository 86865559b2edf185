import { Injectable } from '@nestjs/common';
import { EventWriter } from '@waypost/events';
import type { Caller } from '../../platform/access/caller';
import { demand, seenBy } from '../../platform/access/policy';
import { ClientError, found } from '../../platform/errors/client-error';
import { parse } from '../../platform/input/fields';
import { CodeGenerator } from '../urls/codes/code-generator';
import type { ShortAddress } from '../urls/codes/short-address';
import { UrlSearchService } from '../urls/search/url-search.service';
import { newUrl, urlChanges, type UrlView } from '../urls/urls.schemas';
import { UrlsService } from '../urls/urls.service';
import { UrlCreationService } from '../urls/writer/url-creation.service';
import {
  NumberedPagesRepository,
  type PageNumbers,
  type Selection,
} from './numbered-pages.repository';

const MOST_COLLISIONS = 10;

interface CreationOptions {
  /** The least length of a generated code. */
  codeLength?: number;
  /** Goes before the code, whether that is custom or generated. */
  codePrefix?: string;
  /** Whether `reuse` needs the same tags too, if any are given. */
  matchTags?: boolean;
}

/**
 * Links by their codes, as both adapters want them. Fields are v2's, and are checked as there.
 * It asks the policy itself, since a key in a query string has passed no guard.
 */
@Injectable()
export class CompatService {
  constructor(
    private readonly urls: UrlsService,
    private readonly creator: UrlCreationService,
    private readonly generator: CodeGenerator,
    private readonly search: UrlSearchService,
    private readonly pages: NumberedPagesRepository,
    private readonly events: EventWriter,
  ) {}

  async create(
    caller: Caller,
    fields: Record<string, unknown>,
    { codeLength, codePrefix, matchTags }: CreationOptions = {},
  ): Promise<UrlView> {
    demand(caller, 'create');
    const slug = fields.short_code ?? undefined;
    const isGeneratedHere = Boolean(codePrefix) && slug === undefined;
    for (let collisions = 0; ; collisions++) {
      // With a prefix, a generated code can be reserved or under another link, so it is checked as a custom one.
      const ending = isGeneratedHere ? this.generator.next(collisions, codeLength) : slug;
      const short_code = codePrefix && typeof ending === 'string' ? codePrefix + ending : ending;
      const input = parse(newUrl, given({ ...fields, short_code }));
      const likeness = {
        tags: matchTags && input.tags?.length ? input.tags : undefined,
        codePrefix: isGeneratedHere ? codePrefix : undefined,
      };
      try {
        const { url } = await this.creator.create(caller, input, { codeLength, likeness });
        return await this.search.presentCreated(caller, url);
      } catch (error) {
        const isTaken = error instanceof ClientError && error.code === 'taken';
        if (!isTaken || !isGeneratedHere || collisions === MOST_COLLISIONS) throw error;
      }
    }
  }

  async get(caller: Caller, place: ShortAddress | undefined): Promise<UrlView> {
    demand(caller, 'read');
    const url = place && (await this.urls.findAt(caller, place));
    return this.search.presentWithLatestClicks(found(url, 'URL'));
  }

  async update(caller: Caller, place: ShortAddress, fields: object): Promise<UrlView> {
    const { id } = await this.get(caller, place);
    return this.search.present(
      await this.urls.update(caller, id, parse(urlChanges, given(fields))),
    );
  }

  async delete(caller: Caller, place: ShortAddress): Promise<void> {
    await this.urls.delete(caller, (await this.get(caller, place)).id);
  }

  async totalClicks(caller: Caller): Promise<number> {
    demand(caller, 'read');
    return (await this.pages.sums(seenBy(caller))).clicks;
  }

  async list(caller: Caller, selection: Selection, page: PageNumbers) {
    demand(caller, 'read');
    await this.events.catchUp();
    const { urls, links } = await this.pages.read(seenBy(caller), selection, page);
    return { links, shown: urls.length, items: this.search.presentPage(caller, urls) };
  }
}

function given(fields: object): object {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}
