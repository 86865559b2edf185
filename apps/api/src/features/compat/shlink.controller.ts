import { All, Controller, Delete, Get, HttpCode, Put, Req, Res, UseFilters } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import type { z } from 'zod';
import { Public } from '../../platform/access/access';
import { type Caller, Who } from '../../platform/access/caller';
import { LongRunning } from '../../platform/http/long-running';
import { parse } from '../../platform/input/fields';
import { DomainDirectory } from '../domains/domain-directory';
import { TagsService } from '../urls/tags/tags.service';
import { notServed, queryOf, ShlinkBody, ShlinkErrors, ShlinkProblem } from './shlink-request';
import { boundsOfPage, paginationOf, renaming, tagsQuery, toRedirects } from './shlink.schemas';

/** The release whose API this is. Clients choose their features by it. */
const VERSION = '4.0.0';
const MOST_TAGS = 50_000;

/** Shlink's health, tags and domains, and the refusal of every other path. */
@ApiExcludeController()
@UseFilters(ShlinkErrors)
@Controller('rest')
export class ShlinkController {
  constructor(
    private readonly tags: TagsService,
    private readonly domains: DomainDirectory,
  ) {}

  @Get(['health', 'v3/health'])
  @Public()
  async health(@Res({ passthrough: true }) response: Response) {
    const isUp = await this.domains.refresh().then(
      () => true,
      () => false,
    );
    response.status(isUp ? 200 : 503).type('application/health+json');
    return { status: isUp ? 'pass' : 'fail', version: VERSION, links: {} };
  }

  @Get('v3/tags')
  async listTags(@Who() caller: Caller, @Req() request: Request) {
    const query = parse(tagsQuery, queryOf(request));
    const { items } = await this.tags.list(caller, { limit: MOST_TAGS });
    const names = items
      .map(({ name }) => name)
      .filter((name) => name.toLowerCase().includes(query.searchTerm?.toLowerCase() ?? ''));
    if (query.orderBy === 'tag-DESC') names.reverse();
    const { offset, limit } = boundsOfPage(query);
    const data = names.slice(offset, offset + limit);
    return { tags: { data, pagination: paginationOf(query, data.length, names.length) } };
  }

  @Put('v3/tags')
  @LongRunning()
  @HttpCode(204)
  async renameTag(
    @Who() caller: Caller,
    @ShlinkBody(renaming) { oldName, newName }: z.infer<typeof renaming>,
  ): Promise<void> {
    if ((await this.tags.count(caller, oldName)) === 0)
      throw new ShlinkProblem(404, 'tag-not-found', 'No link has this tag', { tag: oldName });
    if (newName !== oldName && (await this.tags.count(caller, newName)) > 0) {
      throw new ShlinkProblem(409, 'tag-conflict', 'Another tag has the new name', {
        oldName,
        newName,
      });
    }
    await this.tags.rename(caller, oldName, newName);
  }

  @Delete('v3/tags')
  @LongRunning()
  @HttpCode(204)
  async deleteTags(@Who() caller: Caller, @Req() request: Request): Promise<void> {
    for (const name of parse(tagsQuery, queryOf(request)).tags) {
      if ((await this.tags.count(caller, name)) > 0) await this.tags.remove(caller, name);
    }
  }

  @Get('v3/domains')
  async listDomains(@Req() request: Request) {
    await this.domains.refresh();
    const asked = this.domains.ofRequest(request.headers.host);
    const data = this.domains.list.all.toReversed().map((domain) => ({
      domain: domain.host,
      isDefault: domain.id === asked.id,
      redirects: toRedirects(domain),
    }));
    return { domains: { data, defaultRedirects: toRedirects(asked) } };
  }

  @All('*rest')
  @Public()
  refuse(): never {
    throw notServed();
  }
}
