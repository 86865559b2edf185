import { Controller, Get } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { type Caller, Who } from '../../platform/access/caller';
import { PathId, QueryOf } from '../../platform/input/query';
import { mapPieces } from '../../platform/database/pieces';
import { jsonList } from '../../platform/http/json-list';
import { listOf, listQuery, type ListQuery } from '../../platform/input/list';
import { Operation } from '../../platform/openapi/schema';
import type { Event } from './event.entity';
import { eventV1 } from './events.v1.schemas';
import { EventsService } from './events.service';

const name = z.string().nullable();
const entry = eventV1.extend({
  timestamp: z.iso.datetime(),
  actor: z
    .object({ user_id: z.int().nullable(), username: name, key_name: name })
    .nullable()
    .describe('Who made the change. Null if that was not recorded'),
  owner: z
    .object({ id: z.int(), username: z.string() })
    .nullable()
    .describe('The user in `user_id`, who had the link after the change'),
});

@ApiTags('Links')
@Controller('v2/urls')
export class HistoryController {
  constructor(private readonly events: EventsService) {}

  @Get(':id/history')
  @Operation("A link's events other than clicks", 200, listOf(entry), { 404: 'URL not found' })
  async list(
    @Who() caller: Caller,
    @PathId() id: number,
    @QueryOf(listQuery, 'invalid_fields') query: ListQuery,
  ): Promise<unknown> {
    const { items, next_cursor } = await this.events.historyOf(caller, id, query);
    const present = (event: Event) => ({ ...event, timestamp: `${event.timestamp}Z` });
    return jsonList(
      mapPieces(items, (events) => events.map(present)),
      (list) => ({ items: list, next_cursor }),
    );
  }
}
