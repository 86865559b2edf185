import { Controller, Delete, Get, Post, Put, UseInterceptors } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { type Checkpoints, TimedAs, Trace } from '@waypost/observability';
import { z } from 'zod';
import { Needs } from '../../platform/access/access';
import { type Caller, Who } from '../../platform/access/caller';
import { mayActFor } from '../../platform/access/policy';
import { mapChunks } from '../../platform/database/chunks';
import { unknownUser } from '../../platform/errors/client-error';
import { ErrorStatuses } from '../../platform/errors/error.filter';
import { jsonList } from '../../platform/http/json-list';
import { JsonBody } from '../../platform/input/json-body';
import { PathId, QueryOf } from '../../platform/input/query';
import { Operation } from '../../platform/openapi/schema';
import { PageNumInterceptor } from './page-num.interceptor';
import { UrlsService } from './urls.service';
import {
  newUrlV1,
  type NewUrlV1,
  toUrlV1,
  urlChangesV1,
  type UrlChangesV1,
  urlQueryV1,
  type UrlQueryV1,
  urlV1,
  type UrlV1,
} from './urls.v1.schemas';
import { UrlCreationService } from './writer/url-creation.service';

const MISSING = { 404: 'URL not found' };

@ApiTags('Links (v1)')
@Controller(['urls', 'v1/urls'])
export class UrlsV1Controller {
  constructor(
    private readonly urls: UrlsService,
    private readonly creator: UrlCreationService,
  ) {}

  @Get()
  @UseInterceptors(PageNumInterceptor)
  @Operation('List links', 200, z.array(urlV1), { 400: 'Bad parameter' })
  async list(@Who() caller: Caller, @QueryOf(urlQueryV1) query: UrlQueryV1): Promise<unknown> {
    const page = { after: query.cursor ?? query.page_num ?? -1, limit: query.per_page };
    const pieces = await this.urls.list(caller, query, page);
    return jsonList(mapChunks(pieces, (urls) => urls.map(toUrlV1)));
  }

  @Post()
  @Needs('create')
  @ErrorStatuses({ unknown_user: 400 })
  @Operation('Create a link', 201, urlV1, { 400: 'No such user', 422: 'Bad fields' })
  async create(@Who() caller: Caller, @JsonBody(newUrlV1) url: NewUrlV1): Promise<UrlV1> {
    if (!mayActFor(caller, url.user_id)) throw unknownUser(url.user_id);
    return toUrlV1((await this.creator.create(caller, url)).url);
  }

  @Get(':id')
  @TimedAs('serialize')
  @Operation('Read a link', 200, urlV1, MISSING)
  async get(
    @Who() caller: Caller,
    @PathId() id: number,
    @Trace() checkpoints: Checkpoints,
  ): Promise<UrlV1> {
    return toUrlV1(await this.urls.getCached(caller, id, checkpoints));
  }

  @Put(':id')
  @ErrorStatuses({ invalid_fields: 400 })
  @Operation('Change a link', 200, urlV1, { ...MISSING, 400: 'Bad fields' })
  async update(
    @Who() caller: Caller,
    @PathId() id: number,
    @JsonBody(urlChangesV1) changes: UrlChangesV1,
  ): Promise<UrlV1> {
    return toUrlV1(await this.urls.update(caller, id, changes));
  }

  @Delete(':id')
  @Operation('Delete a link', 204, undefined, MISSING)
  delete(@Who() caller: Caller, @PathId() id: number): Promise<void> {
    return this.urls.delete(caller, id);
  }
}
