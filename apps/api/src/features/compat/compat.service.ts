import { Injectable } from '@nestjs/common';
import { EventWriter } from '@waypost/events';
import type { Caller } from '../../platform/access/caller';
import { demand, seenBy } from '../../platform/access/policy';
import { found } from '../../platform/errors/client-error';
import { parse } from '../../platform/input/fields';
import type { Place } from '../urls/place';
import { UrlCreator } from '../urls/url-creator';
import { UrlSearchService } from '../urls/url-search.service';
import { newUrl, urlChanges, type UrlView } from '../urls/urls.schemas';
import { UrlsService } from '../urls/urls.service';
import {
  NumberedPagesRepository,
  type PageNumbers,
  type Selection,
} from './numbered-pages.repository';

/**
 * Links by their codes, as both adapters want them. Fields are v2's, and are checked as there.
 * It asks the policy itself, since a key in a query string has passed no guard.
 */
@Injectable()
export class CompatService {
  constructor(
    private readonly urls: UrlsService,
    private readonly creator: UrlCreator,
    private readonly search: UrlSearchService,
    private readonly pages: NumberedPagesRepository,
    private readonly events: EventWriter,
  ) {}

  async create(caller: Caller, fields: object, codeLength?: number): Promise<UrlView> {
    demand(caller, 'create');
    const { url } = await this.creator.create(caller, parse(newUrl, given(fields)), { codeLength });
    return this.search.presentCreated(caller, url);
  }

  async get(caller: Caller, place: Place | undefined): Promise<UrlView> {
    demand(caller, 'read');
    const url = place && (await this.urls.findAt(caller, place));
    return this.search.presentWithLatestClicks(found(url, 'URL'));
  }

  async update(caller: Caller, place: Place, fields: object): Promise<UrlView> {
    const { id } = await this.get(caller, place);
    return this.search.present(
      await this.urls.update(caller, id, parse(urlChanges, given(fields))),
    );
  }

  async delete(caller: Caller, place: Place): Promise<void> {
    await this.urls.delete(caller, (await this.get(caller, place)).id);
  }

  async list(caller: Caller, selection: Selection, page: PageNumbers) {
    demand(caller, 'read');
    await this.events.catchUp();
    const { urls, ...totals } = await this.pages.read(seenBy(caller), selection, page);
    return { ...totals, shown: urls.length, items: this.search.presentPage(caller, urls) };
  }
}

function given(fields: object): object {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}
