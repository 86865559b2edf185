import { Controller, Delete, Get, Patch, Post, Res } from '@nestjs/common';
import { ApiHeader, ApiTags } from '@nestjs/swagger';
import type { Response } from 'express';
import { Needs } from '../../platform/access/access';
import { type Caller, Who } from '../../platform/access/caller';
import { invalid } from '../../platform/errors/client-error';
import { jsonList } from '../../platform/http/json-list';
import { LongRunning } from '../../platform/http/long-running';
import { JsonBody } from '../../platform/input/json-body';
import { listOf } from '../../platform/input/list';
import { parameter } from '../../platform/input/parameter';
import { PathId, QueryOf } from '../../platform/input/query';
import { Answer, Operation } from '../../platform/openapi/schema';
import { batchRequest, type BatchRequest, batchResult, type BatchResult } from './batch.schemas';
import { bulkRequest, type BulkRequest, bulkResult, type BulkResult } from './bulk.schemas';
import { BulkService } from './bulk.service';
import { UrlSearchService } from './search/url-search.service';
import {
  newUrl,
  type NewUrl,
  urlChanges,
  type UrlChanges,
  urlQuery,
  type UrlQuery,
  urlView,
  type UrlView,
} from './urls.schemas';
import { UrlsService } from './urls.service';
import { UrlCreationService } from './writer/url-creation.service';

const MISSING = { 404: 'URL not found' };
const BAD_FIELDS = { 422: 'Bad or unknown fields' };

function IdempotencyKey(): ParameterDecorator {
  const name = 'Idempotency-Key';
  return parameter(
    (request) => {
      const key = request.get(name);
      if (key === undefined || (key.length > 0 && key.length <= 255)) return key;
      throw invalid({ [name]: 'must have 1 to 255 characters' });
    },
    [
      ApiHeader({
        name,
        required: false,
        description: 'A repeat returns what the first request made',
      }),
    ],
  );
}

@ApiTags('Links')
@Controller('v2/urls')
export class UrlsController {
  constructor(
    private readonly creator: UrlCreationService,
    private readonly many: BulkService,
    private readonly urls: UrlsService,
    private readonly search: UrlSearchService,
  ) {}

  @Post()
  @Needs('create')
  @Operation('Shorten an address', 201, urlView, {
    ...BAD_FIELDS,
    409: 'The code or the key is taken',
  })
  @Answer(200, 'An equal link, with `reuse`', urlView)
  async create(
    @Who() caller: Caller,
    @JsonBody(newUrl) input: NewUrl,
    @IdempotencyKey() idempotencyKey: string | undefined,
    @Res({ passthrough: true }) response: Response,
  ): Promise<UrlView> {
    const { url, how } = await this.creator.create(caller, input, { idempotencyKey });
    if (how === 'reused') response.status(200);
    return this.search.presentCreated(caller, url);
  }

  @Post('batch')
  @Needs('create')
  @LongRunning()
  @Operation('Make many links: all of them, or none', 201, batchResult, {
    409: 'Codes are taken, or the key is',
    422: 'Bad entries, named as in `links.0.original_url`',
  })
  async batch(
    @Who() caller: Caller,
    @JsonBody(batchRequest) { links }: BatchRequest,
    @IdempotencyKey() idempotencyKey: string | undefined,
  ): Promise<BatchResult> {
    const urls = await this.creator.createBatch(caller, links, idempotencyKey);
    return { items: await this.search.presentAllCreated(caller, urls) };
  }

  @Post('bulk')
  @Operation('Change or delete many links: all of them, or none', 200, bulkResult, {
    ...MISSING,
    ...BAD_FIELDS,
  })
  async bulk(
    @Who() caller: Caller,
    @JsonBody(bulkRequest) request: BulkRequest,
  ): Promise<BulkResult> {
    return { changed: await this.many.run(caller, request) };
  }

  @Get()
  @Operation('List and search links', 200, listOf(urlView), BAD_FIELDS)
  async list(
    @Who() caller: Caller,
    @QueryOf(urlQuery, 'invalid_fields') query: UrlQuery,
  ): Promise<unknown> {
    const { items, next_cursor } = await this.search.list(caller, query);
    return jsonList(items, (list) => ({ items: list, next_cursor }));
  }

  @Get(':id')
  @Operation('Read a link', 200, urlView, MISSING)
  async get(@Who() caller: Caller, @PathId() id: number): Promise<UrlView> {
    return this.search.presentWithLatestClicks(await this.urls.get(caller, id));
  }

  @Patch(':id')
  @Operation('Change a link; null clears a field', 200, urlView, {
    ...MISSING,
    ...BAD_FIELDS,
    409: 'The code or an alias is taken',
  })
  async update(
    @Who() caller: Caller,
    @PathId() id: number,
    @JsonBody(urlChanges) changes: UrlChanges,
  ): Promise<UrlView> {
    return this.search.present(await this.urls.update(caller, id, changes));
  }

  @Delete(':id')
  @Operation('Delete a link', 204, undefined, MISSING)
  delete(@Who() caller: Caller, @PathId() id: number): Promise<void> {
    return this.urls.delete(caller, id);
  }
}
