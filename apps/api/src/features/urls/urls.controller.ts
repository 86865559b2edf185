import { Controller, Delete, Get, Patch, Post, Res, StreamableFile } from '@nestjs/common';
import { ApiHeader, ApiProduces, ApiTags } from '@nestjs/swagger';
import type { Response } from 'express';
import { Needs } from '../../platform/access/access';
import { type Caller, Who } from '../../platform/access/caller';
import { invalid } from '../../platform/errors/client-error';
import { jsonList } from '../../platform/http/json-list';
import { JsonBody } from '../../platform/input/json-body';
import { parameter } from '../../platform/input/parameter';
import { PathId, QueryOf } from '../../platform/input/query';
import { listOf } from '../../platform/input/list';
import { Answer, Operation } from '../../platform/openapi/schema';
import { bulkRequest, type BulkRequest, bulkResult, type BulkResult } from './bulk.schemas';
import { BulkService } from './bulk.service';
import { UrlCreator } from './url-creator';
import {
  urlView,
  type UrlView,
  urlChanges,
  type UrlChanges,
  urlQuery,
  type UrlQuery,
  newUrl,
  type NewUrl,
  qrQuery,
  type QrQuery,
} from './urls.schemas';
import { UrlSearchService } from './url-search.service';
import { qrCode } from './qr-code';
import { SCAN_MARKER } from './scan-marker';
import { UrlsService } from './urls.service';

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
    [ApiHeader({ name, required: false, description: 'A repeat returns the first link' })],
  );
}

@ApiTags('Links')
@Controller('v2/urls')
export class UrlsController {
  constructor(
    private readonly creator: UrlCreator,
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
    const { url, reused } = await this.creator.create(caller, input, { idempotencyKey });
    if (reused) response.status(200);
    return this.search.presentCreated(caller, url);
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
  @Operation('Change a link; null clears a field', 200, urlView, { ...MISSING, ...BAD_FIELDS })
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

  @Get(':id/qr')
  @ApiProduces('image/svg+xml', 'image/png')
  @Operation("A link's QR code", 200, undefined, { ...MISSING, ...BAD_FIELDS })
  async qr(
    @Who() caller: Caller,
    @PathId() id: number,
    @QueryOf(qrQuery, 'invalid_fields') query: QrQuery,
  ): Promise<StreamableFile> {
    const { short_url } = await this.search.present(await this.urls.get(caller, id));
    const { type, bytes } = await qrCode(
      query.track ? `${short_url}?${SCAN_MARKER}` : short_url,
      query,
    );
    return new StreamableFile(bytes, { type });
  }
}
