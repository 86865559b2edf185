import { Controller, Delete, Get, Patch, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdministratorsOnly } from '../../platform/access/access';
import { type Caller, Who } from '../../platform/access/caller';
import { LongRunning } from '../../platform/http/long-running';
import { JsonBody } from '../../platform/input/json-body';
import { type List, listOf, toList } from '../../platform/input/list';
import { PathId, QueryOf } from '../../platform/input/query';
import { Operation } from '../../platform/openapi/schema';
import type { User } from './user.entity';
import {
  deletionQuery,
  type DeletionQuery,
  namesQuery,
  type NamesQuery,
  newUser,
  type NewUser,
  peopleQuery,
  type PeopleQuery,
  toUserView,
  userChanges,
  type UserChanges,
  userName,
  type UserName,
  userView,
} from './users.schemas';
import { UsersService } from './users.service';

const MISSING = { 404: 'User not found' };
const REFUSED = { 409: 'Name or address taken', 422: 'Bad fields' };

@ApiTags('People')
@Controller('v2/users')
export class UsersController {
  constructor(private readonly users: UsersService) {}

  @Get()
  @AdministratorsOnly()
  @Operation('List users', 200, listOf(userView))
  async list(@QueryOf(peopleQuery, 'invalid_fields') query: PeopleQuery): Promise<List<User>> {
    return toList(await this.users.search(query), query, toUserView);
  }

  @Post()
  @AdministratorsOnly()
  @Operation('Create a user', 201, userView, REFUSED)
  async create(@Who() caller: Caller, @JsonBody(newUser) user: NewUser): Promise<User> {
    return toUserView(await this.users.create(caller, user));
  }

  @Get('names')
  @Operation('The names of users, to hand links over to', 200, listOf(userName), {
    403: 'Neither an editor nor an administrator',
  })
  async names(
    @Who() caller: Caller,
    @QueryOf(namesQuery, 'invalid_fields') query: NamesQuery,
  ): Promise<List<UserName>> {
    return toList(await this.users.names(caller, query), query, (name) => name);
  }

  @Get(':id')
  @Operation('Read a user', 200, userView, MISSING)
  async get(@Who() caller: Caller, @PathId() id: number): Promise<User> {
    return toUserView(await this.users.get(caller, id));
  }

  @Patch(':id')
  @AdministratorsOnly()
  @Operation('Change a user', 200, userView, {
    ...MISSING,
    ...REFUSED,
    409: 'Name or address taken, or the last administrator',
  })
  async update(
    @Who() caller: Caller,
    @PathId() id: number,
    @JsonBody(userChanges) changes: UserChanges,
  ): Promise<User> {
    return toUserView(await this.users.update(caller, id, changes));
  }

  @Delete(':id')
  @LongRunning()
  @AdministratorsOnly()
  @Operation('Delete a user, and none of their links', 204, undefined, {
    ...MISSING,
    409: 'The user has links, or is the last administrator',
    422: 'No such new owner',
  })
  delete(
    @Who() caller: Caller,
    @PathId() id: number,
    @QueryOf(deletionQuery, 'invalid_fields') query: DeletionQuery,
  ): Promise<void> {
    return this.users.delete(caller, id, query);
  }
}
