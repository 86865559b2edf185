import { Controller, Get } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { type Caller, Who } from '../../platform/access/caller';
import { mapChunks } from '../../platform/database/chunks';
import { jsonList } from '../../platform/http/json-list';
import { listOf, listQuery, type ListQuery } from '../../platform/input/list';
import { PathId, QueryOf } from '../../platform/input/query';
import { Operation } from '../../platform/openapi/schema';
import { isRecord } from './authorship';
import type { Change } from './events.repository';
import { EventsService } from './events.service';
import { eventV1 } from './events.v1.schemas';

const name = z.string().nullable();
const entry = eventV1.extend({
  timestamp: z.iso.datetime(),
  posted: z
    .boolean()
    .describe(
      "Whether a client posted or imported it. If so, it is not Waypost's record of a change, whatever its type",
    ),
  actor: z
    .object({ user_id: z.int().nullable(), username: name, key_name: name })
    .nullable()
    .describe('Who made the change. Null if that was not recorded'),
  owner: z
    .object({ id: z.int(), username: z.string() })
    .nullable()
    .describe('The user in `user_id`, who had the link after the change'),
});

function present(change: Change): z.infer<typeof entry> {
  const { context, ...event } = change;
  return {
    ...event,
    timestamp: `${event.timestamp}Z`,
    posted: !isRecord(change),
    actor: context?.actor ?? null,
  };
}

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
    return jsonList(
      mapChunks(items, (events) => events.map(present)),
      (list) => ({ items: list, next_cursor }),
    );
  }
}
