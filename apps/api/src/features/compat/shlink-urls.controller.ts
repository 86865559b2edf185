import {
  Controller,
  Delete,
  Get,
  HttpCode,
  Patch,
  Post,
  Req,
  Res,
  UseFilters,
} from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import { FindsItsKey, Needs } from '../../platform/access/access';
import { type Caller, Who } from '../../platform/access/caller';
import { ClientError } from '../../platform/errors/client-error';
import { parse } from '../../platform/input/fields';
import { mapPieces } from '../../platform/database/pieces';
import { jsonList } from '../../platform/http/json-list';
import { JsonBody } from '../../platform/input/json-body';
import { keyOf } from '../auth/credentials';
import { Callers } from '../auth/callers';
import { DomainDirectory } from '../domains/domain-directory';
import type { Domain } from '../domains/domains.schemas';
import { type Place, placeOfCode } from '../urls/place';
import { CompatService } from './compat.service';
import { notServed, queryOf, ShlinkErrors, ShlinkProblem } from './shlink-request';
import {
  paginationOf,
  shortUrlBody,
  type ShortUrlBody,
  shortUrlsQuery,
  toShortUrl,
} from './shlink.schemas';

const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' ? value : undefined;

@ApiExcludeController()
@UseFilters(ShlinkErrors)
@Controller('rest/v3/short-urls')
export class ShlinkUrlsController {
  constructor(
    private readonly links: CompatService,
    private readonly domains: DomainDirectory,
    private readonly callers: Callers,
  ) {}

  @Get()
  async list(@Who() caller: Caller, @Req() request: Request) {
    const query = parse(shortUrlsQuery, queryOf(request));
    const selection = {
      domainId:
        query.domain === undefined ? undefined : (await this.domainOf(request, query.domain)).id,
      text: query.searchTerm,
      tags: { names: query.tags, all: query.tagsMode === 'all' },
      withoutTags: { names: query.excludeTags, all: query.excludeTagsMode === 'all' },
      from: query.startDate,
      to: query.endDate,
      withoutUsedUp: query.excludeMaxVisitsReached,
      withoutExpired: query.excludePastValidUntil,
    };
    const page = {
      ...query.orderBy,
      offset: (query.page - 1) * query.itemsPerPage,
      limit: query.itemsPerPage,
    };
    const { items, shown, links } = await this.links.list(caller, selection, page);
    const asked = await this.domainOf(request);
    return jsonList(
      mapPieces(items, (piece) => piece.map((link) => toShortUrl(link, asked))),
      (data) => ({ shortUrls: { data, pagination: paginationOf(query, shown, links) } }),
    );
  }

  @Post()
  @Needs('create')
  @HttpCode(200)
  async create(
    @Who() caller: Caller,
    @Req() request: Request,
    @JsonBody(shortUrlBody) { fields, codeLength }: ShortUrlBody,
  ) {
    const asked = await this.domainOf(request);
    const domain = (fields.domain ?? 'DEFAULT') === 'DEFAULT' ? asked.host : fields.domain;
    const all = {
      ...fields,
      domain,
      reuse: fields.reuse ?? false,
      forward_query: fields.forward_query ?? true,
    };
    const link = await this.links.create(caller, all, codeLength).catch((error: unknown) => {
      if (!(error instanceof ClientError) || error.code !== 'taken') throw error;
      throw new ShlinkProblem(400, 'non-unique-slug', error.message, {
        customSlug: fields.short_code,
        domain: fields.domain,
      });
    });
    return toShortUrl(link, asked);
  }

  @Get('shorten')
  @FindsItsKey()
  async shorten(@Req() request: Request, @Res({ passthrough: true }) response: Response) {
    const { apiKey, format, ...body } = queryOf(request);
    const caller = await this.callers.ofKey(textOf(apiKey) ?? keyOf(request));
    const link = await this.create(caller, request, parse(shortUrlBody, body));
    response.set('Cache-Control', 'no-store');
    const asText =
      format === undefined ? request.accepts('json', 'text') === 'text' : format === 'txt';
    if (asText) response.type('text');
    return asText ? link.shortUrl : link;
  }

  @Get('*code')
  async get(@Who() caller: Caller, @Req() request: Request) {
    return toShortUrl(
      await this.at(request, (place) => this.links.get(caller, place)),
      await this.domainOf(request),
    );
  }

  @Patch('*code')
  async update(
    @Who() caller: Caller,
    @Req() request: Request,
    @JsonBody(shortUrlBody) { fields }: ShortUrlBody,
  ) {
    return toShortUrl(
      await this.at(request, (place) => this.links.update(caller, place, fields)),
      await this.domainOf(request),
    );
  }

  @Delete('*code')
  @HttpCode(204)
  delete(@Who() caller: Caller, @Req() request: Request): Promise<void> {
    return this.at(request, (place) => this.links.delete(caller, place));
  }

  private async domainOf(request: Request, host = 'DEFAULT'): Promise<Domain> {
    return host === 'DEFAULT'
      ? this.domains.ofRequest(request.headers.host)
      : this.domains.named(host);
  }

  private async at<T>(request: Request, work: (place: Place) => Promise<T>): Promise<T> {
    const shortCode = [request.params.code].flat().join('/').normalize('NFC');
    if (/\/(visits|redirect-rules)$/.test(shortCode)) throw notServed();
    const host = textOf(queryOf(request).domain);
    const missing = new ShlinkProblem(
      404,
      'short-url-not-found',
      'No link has this code on this domain',
      { shortCode, domain: host },
    );
    const domain = await this.domainOf(request, host).catch((error: unknown) => {
      throw error instanceof ClientError ? missing : error;
    });
    return work(placeOfCode(domain, shortCode)).catch((error: unknown) => {
      throw error instanceof ClientError && error.code === 'not_found' ? missing : error;
    });
  }
}
