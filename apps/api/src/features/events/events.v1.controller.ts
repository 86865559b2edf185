import { Controller, Get, Post, Put } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { type Caller, Who } from '../../platform/access/caller';
import { ErrorStatuses } from '../../platform/errors/error.filter';
import { jsonList } from '../../platform/http/json-list';
import { JsonBody } from '../../platform/input/json-body';
import { PathId, QueryOf } from '../../platform/input/query';
import { Operation } from '../../platform/openapi/schema';
import { EventsService } from './events.service';
import {
  eventChanges,
  type EventChanges,
  eventQuery,
  type EventQuery,
  eventV1,
  newEvent,
  type NewEvent,
} from './events.v1.schemas';
import type { Event } from './history/event.entity';

const BAD_BODY = { 400: 'Bad fields, or an empty body' };

@ApiTags('Events (v1)')
@Controller(['events', 'v1/events'])
@ErrorStatuses({ invalid_fields: 400 })
export class EventsV1Controller {
  constructor(private readonly events: EventsService) {}

  @Get()
  @Operation('List events', 200, z.array(eventV1), { 400: 'Bad parameter' })
  async list(@Who() caller: Caller, @QueryOf(eventQuery) query: EventQuery): Promise<unknown> {
    return jsonList(await this.events.list(caller, query));
  }

  @Post()
  @Operation('Store an event', 201, eventV1, { ...BAD_BODY, 404: 'No such link or user' })
  create(
    @Who() caller: Caller,
    @JsonBody(newEvent, { allowEmpty: false }) event: NewEvent,
  ): Promise<Event> {
    return this.events.create(caller, event);
  }

  @Get(':id')
  @Operation('Read an event', 200, eventV1, { 404: 'Event not found' })
  get(@Who() caller: Caller, @PathId() id: number): Promise<Event> {
    return this.events.get(caller, id);
  }

  @Put(':id')
  @Operation('Change an event', 200, eventV1, {
    ...BAD_BODY,
    403: "Waypost wrote it, or its link is someone else's",
    404: 'No such event, link or user',
  })
  update(
    @Who() caller: Caller,
    @PathId() id: number,
    @JsonBody(eventChanges, { allowEmpty: false }) changes: EventChanges,
  ): Promise<Event> {
    return this.events.update(caller, id, changes);
  }
}
