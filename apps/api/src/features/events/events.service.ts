import { Injectable } from '@nestjs/common';
import { EventWriter } from '@waypost/events';
import { actorOf, type Caller } from '../../platform/access/caller';
import {
  isAdministrator,
  managedBy,
  mayActFor,
  requireAdministrator,
} from '../../platform/access/policy';
import { ClientError, found } from '../../platform/errors/client-error';
import type { ListQuery, LongList } from '../../platform/input/list';
import { ClicksRepository } from '../analytics/clicks/clicks.repository';
import type { Url } from '../urls/url.entity';
import { UrlsService } from '../urls/urls.service';
import { UsersService } from '../users/users.service';
import { isClosedTo, isOwnType, isRecord } from './authorship';
import { ClickEventsRepository } from './click-events.repository';
import { type Change, EventsRepository } from './events.repository';
import type { EventChanges, EventQuery, NewEvent } from './events.v1.schemas';
import type { Event } from './history/event.entity';
import { addEvents } from './history/history.repository';

@Injectable()
export class EventsService {
  constructor(
    private readonly events: EventsRepository,
    private readonly clickEvents: ClickEventsRepository,
    private readonly writer: EventWriter,
    private readonly clicks: ClicksRepository,
    private readonly urls: UrlsService,
    private readonly users: UsersService,
  ) {}

  async list(caller: Caller, query: EventQuery): Promise<AsyncGenerator<Event[]>> {
    await this.writer.catchUp();
    const reach = managedBy(caller);
    return this.events.list(reach, query, await this.clickEvents.list(reach, query));
  }

  /** What happened to a link other than visits, newest first. */
  async historyOf(caller: Caller, urlId: number, query: ListQuery): Promise<LongList<Change>> {
    await this.urls.get(caller, urlId);
    await this.writer.catchUp();
    return this.events.changesOf(urlId, managedBy(caller), query);
  }

  async get(caller: Caller, id: number, options?: { withContext: boolean }): Promise<Event> {
    const reach = managedBy(caller);
    // A click may become an event meanwhile, but never the other way round.
    const click = await this.clickEvents.find(reach, id);
    return found(click ?? (await this.events.find(reach, id, options)), 'Event');
  }

  async create(caller: Caller, event: NewEvent): Promise<Event> {
    const url = await this.checkReferences(caller, event);
    return this.events.insert(event, {
      actor: actorOf(caller),
      team_id: url?.team_id ?? undefined,
    });
  }

  async update(caller: Caller, id: number, changes: EventChanges): Promise<Event> {
    const event = await this.get(caller, id, { withContext: true });
    if (!isAdministrator(caller)) await this.checkOpen(caller, event, changes);
    const url = await this.checkReferences(caller, changes);
    const team_id = url && url.id !== event.url_id ? url.team_id : event.context?.team_id;
    const context = {
      actor: actorOf(caller),
      record: isRecord(event),
      team_id: team_id ?? undefined,
    };
    return this.events.transaction(async (transaction) => {
      await addEvents(transaction, await this.clicks.detach(transaction, id));
      return found(await this.events.update(transaction, id, changes, context), 'Event');
    });
  }

  /** Keeps a link's history from being rewritten. */
  private async checkOpen(caller: Caller, event: Event, changes: EventChanges): Promise<void> {
    const { event_type = event.event_type } = changes;
    if (isClosedTo(caller.userId, event))
      requireAdministrator(caller, 'change an event that Waypost wrote');
    if (event_type !== event.event_type && isOwnType(event_type))
      requireAdministrator(caller, `change an event's type to "${event_type}"`);
    if (event.url_id === null) return;
    await this.urls.getToChange(caller, event.url_id).catch((error: unknown) => {
      if (!(error instanceof ClientError)) throw error;
      throw new ClientError('forbidden', "The event's link now belongs to someone else");
    });
  }

  /** Gives the link, if one is named. */
  private async checkReferences(
    caller: Caller,
    { url_id, user_id }: EventChanges,
  ): Promise<Url | undefined> {
    const url = url_id === undefined ? undefined : await this.urls.getToChange(caller, url_id);
    if (user_id !== undefined)
      found(mayActFor(caller, user_id) ? await this.users.find(user_id) : undefined, 'User');
    return url;
  }
}
