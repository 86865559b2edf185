import { Controller, Delete, Get, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Response } from 'express';
import { type Caller, Who } from '../../../platform/access/caller';
import { invalid } from '../../../platform/errors/client-error';
import { jsonList } from '../../../platform/http/json-list';
import { LongRunning } from '../../../platform/http/long-running';
import { sendCsv } from '../../../platform/http/send-csv';
import { listOf } from '../../../platform/input/list';
import { QueryOf } from '../../../platform/input/query';
import { Operation } from '../../../platform/openapi/schema';
import { filters, type Filters } from '../stats/filters.schemas';
import { BAD_QUESTION } from '../stats/stats.controller';
import { ClickListService } from './click-list.service';
import {
  click,
  clickQuery,
  type ClickQuery,
  feedPage,
  feedQuery,
  type FeedQuery,
  removal,
  removalQuery,
  type RemovalQuery,
} from './clicks.schemas';
import { FeedService } from './feed.service';
import { RemovalService } from './removal.service';

@ApiTags('Statistics')
@Controller('v2/clicks')
export class ClickListController {
  constructor(
    private readonly clicks: ClickListService,
    private readonly feed: FeedService,
    private readonly removal: RemovalService,
  ) {}

  @Get()
  @Operation('Single clicks, newest first', 200, listOf(click), {
    ...BAD_QUESTION,
    404: 'URL not found',
  })
  async list(
    @Who() caller: Caller,
    @QueryOf(clickQuery, 'invalid_fields') query: ClickQuery,
    @QueryOf(filters) chosen: Filters,
    @Res() response: Response,
  ): Promise<void> {
    if (query.format === 'csv')
      await sendCsv(response, 'waypost-clicks.csv', this.clicks.csv(caller, query, chosen));
    else response.json(await this.clicks.list(caller, query, chosen));
  }

  @Get('feed')
  @Operation('Single clicks, in the order in which they were stored', 200, feedPage, {
    409: 'The cursor is from a time that a restore or a fail-over has undone',
    422: 'Bad cursor or limit',
  })
  async readFeed(
    @Who() caller: Caller,
    @QueryOf(feedQuery, 'invalid_fields') query: FeedQuery,
  ): Promise<unknown> {
    const { items, next_cursor } = await this.feed.read(caller, query);
    return jsonList(items, (list) => ({ items: list, next_cursor }));
  }

  @Delete()
  @LongRunning()
  @Operation('Delete clicks', 200, removal, {
    ...BAD_QUESTION,
    403: 'Not an administrator',
    404: 'URL not found',
    422: 'No filter, or a bad range, time zone or domain',
  })
  async remove(
    @Who() caller: Caller,
    @QueryOf(removalQuery, 'invalid_fields') query: RemovalQuery,
    @QueryOf(filters) chosen: Filters,
    @Query() sent: Record<string, unknown>,
  ): Promise<{ deleted: number }> {
    // Elsewhere it filters nothing, but here a script's unset variable would delete too much.
    const empty = Object.keys(sent).find((name) => sent[name] === '');
    if (empty) throw invalid({ [empty]: 'must not be empty' });
    return { deleted: await this.removal.remove(caller, query, chosen) };
  }
}
