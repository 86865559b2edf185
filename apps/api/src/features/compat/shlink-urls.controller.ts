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
import { mapChunks } from '../../platform/database/chunks';
import { ClientError, invalid } from '../../platform/errors/client-error';
import { jsonList } from '../../platform/http/json-list';
import { parse } from '../../platform/input/fields';
import { Callers } from '../users/keys/callers';
import { keyOf } from '../users/keys/credentials';
import { CompatService } from './compat.service';
import { ShlinkAddresses } from './shlink-addresses';
import { queryOf, ShlinkBody, ShlinkErrors, ShlinkProblem, textOf } from './shlink-request';
import { toRedirectRules } from './shlink-rules';
import {
  boundsOfPage,
  paginationOf,
  shortUrlBody,
  type ShortUrlBody,
  shortUrlsQuery,
  toShortUrl,
} from './shlink.schemas';

@ApiExcludeController()
@UseFilters(ShlinkErrors)
@Controller('rest/v3/short-urls')
export class ShlinkUrlsController {
  constructor(
    private readonly links: CompatService,
    private readonly addresses: ShlinkAddresses,
    private readonly callers: Callers,
  ) {}

  @Get()
  async list(@Who() caller: Caller, @Req() request: Request) {
    const query = parse(shortUrlsQuery, queryOf(request));
    const selection = {
      domainId:
        query.domain === undefined
          ? undefined
          : (await this.addresses.domainOf(request, query.domain)).id,
      text: query.searchTerm,
      tags: { names: query.tags, all: query.tagsMode === 'all' },
      withoutTags: { names: query.excludeTags, all: query.excludeTagsMode === 'all' },
      from: query.startDate,
      to: query.endDate,
      withoutUsedUp: query.excludeMaxVisitsReached,
      withoutExpired: query.excludePastValidUntil,
    };
    const page = { ...query.orderBy, ...boundsOfPage(query) };
    const { items, shown, links } = await this.links.list(caller, selection, page);
    const asked = await this.addresses.domainOf(request);
    return jsonList(
      mapChunks(items, (piece) => piece.map((link) => toShortUrl(link, asked))),
      (data) => ({ shortUrls: { data, pagination: paginationOf(query, shown, links) } }),
    );
  }

  @Post()
  @Needs('create')
  @HttpCode(200)
  async create(
    @Who() caller: Caller,
    @Req() request: Request,
    @ShlinkBody(shortUrlBody) { fields, codeLength, codePrefix }: ShortUrlBody,
  ) {
    const asked = await this.addresses.domainOf(request);
    const domain = (fields.domain ?? 'DEFAULT') === 'DEFAULT' ? asked.host : fields.domain;
    const all = {
      ...fields,
      domain,
      reuse: fields.reuse ?? false,
      forward_query: fields.forward_query ?? true,
    };
    const options = { codeLength, codePrefix, matchTags: true };
    const link = await this.links.create(caller, all, options).catch((error: unknown) => {
      if (!(error instanceof ClientError)) throw error;
      const codeProblem = error.fields?.short_code;
      if (codeProblem && codePrefix && !fields.short_code)
        throw invalid({ pathPrefix: codeProblem });
      if (error.code !== 'taken') throw error;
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

  @Get('*code/redirect-rules')
  async rules(@Who() caller: Caller, @Req() request: Request) {
    return toRedirectRules(
      await this.addresses.at(request, (place) => this.links.get(caller, place)),
    );
  }

  @Get('*code')
  async get(@Who() caller: Caller, @Req() request: Request) {
    return toShortUrl(
      await this.addresses.at(request, (place) => this.links.get(caller, place)),
      await this.addresses.domainOf(request),
    );
  }

  @Patch('*code')
  async update(
    @Who() caller: Caller,
    @Req() request: Request,
    @ShlinkBody(shortUrlBody) { fields }: ShortUrlBody,
  ) {
    // Clients send them back with the rest, and Shlink passes over them.
    const changes = { ...fields, short_code: undefined, domain: undefined, reuse: undefined };
    return toShortUrl(
      await this.addresses.at(request, (place) => this.links.update(caller, place, changes)),
      await this.addresses.domainOf(request),
    );
  }

  @Delete('*code')
  @HttpCode(204)
  delete(@Who() caller: Caller, @Req() request: Request): Promise<void> {
    return this.addresses.at(request, (place) => this.links.delete(caller, place));
  }
}
